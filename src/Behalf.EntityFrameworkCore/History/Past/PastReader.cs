using Behalf.Decisions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History.Past;

/// <summary>Rebuilds a row's values at a moment, as far as the current actor may see its history.</summary>
internal sealed class PastReader(HistoryTable table)
{
    private ModelRules Rules => table.Rules;

    /// <exception cref="AccessDeniedException">The row is hidden, or there never was one.</exception>
    public async Task<PastState> ReadAsync(object row, Moment moment, bool forRevert = false)
    {
        RowKey key = HistoryTable.KeyOf(table.Call.Db, row);
        IEntityType root = key.Key.DeclaringEntityType;
        ActorSnapshot actor = Current.Require(root.ClrType);

        // The row comes first, so that a change between the two readings shows as an entry.
        Dictionary<RowKey, StoredRow> rows =
            await table.Rows.ReadAsync(root.GetConcreteDerivedTypesInclusive(), [key]).ConfigureAwait(false);
        StoredRow? stored = rows.GetValueOrDefault(key);
        List<Life> lives = await LivesAsync(key).ConfigureAwait(false);
        Life? present = stored is not null && lives is [.., { IsOver: false } last] ? last : null;

        // The answer must not depend on any other row that has had the key, and that is hidden.
        List<(Life Life, RuleOutcomes? Outcomes)> visible = await VisibleAsync(lives, actor).ConfigureAwait(false);
        int begun = visible.FindLastIndex(one => moment.Includes(one.Life.Entries[0]));
        (Life? life, RuleOutcomes? outcomes) = visible.Count > 0
            ? visible[Math.Max(begun, 0)]
            : (null, stored?.Outcomes);
        if (life is null && !(actor.IsSystem ? stored is not null : EntryJudge.ShowsHistory(outcomes)))
        {
            throw PolicyHost.Of(table.Call.Db).Telemetry
                .Refused(new AccessDeniedException(root.ClrType, Access.Read, field: null, rule: null, isHidden: true));
        }

        StoredRow? living = life is null || life == present ? stored : null;
        moment = forRevert && life is not null ? TargetOfRevert(moment, life, living) : moment;
        var replay = new Replay(life?.Entries ?? [], moment, living, table.Names);
        ProtectedType type = TypeByDiscriminator(root, replay)
            ?? living?.Type
            ?? (life!.Last.Remains is { } remains ? Remains.Read(remains).TypeBelow(root, Rules) : null)
            ?? Rules.ForReading(table.Call.Db.Entry(row).Metadata);
        PastValues values = ValuesOf(type, replay, field => actor.IsSystem || EntryJudge.Shows(outcomes!, field));
        AddIdentity(values, type, living?.Key ?? RowKey.Parse(key.Key, life!.Last.RowKey, Rules.Dialect) ?? key);
        return new(type, key, values, replay.Existed, WasCreated: replay.Existed || begun >= 0, stored)
        {
            IsReplaced = stored is not null && living is null && present?.IsOfSameRowAs(life!) != true,
            RestoreStep = stored is null ? life!.RestoreStep : null,
        };
    }

    /// <summary>
    /// A soft delete stands for the row before it, as a real one does, so that a second restore deletes nothing. Only
    /// where the row was changed afterwards, and has stayed deleted, is there anything to go back to after it.
    /// </summary>
    private static Moment TargetOfRevert(Moment moment, Life life, StoredRow? living)
    {
        static bool Deletes(HistoryRecord record) => record.Access == Access.Delete.Name;

        if (life.Entries.SkipWhile(record => record.Id != moment.EntryId).ToArray() is not [var entry, .. var later]
            || !Deletes(entry)
            || entry.Remains is not null)
        {
            return moment;
        }

        bool isDeleted = living?.Type.Rules.SoftDeletes.Any(rule => living.OutcomeOf(rule) == true) == true;
        bool wasChangedWhileDeleted = isDeleted && later.Length > 0 && !later.Any(Deletes);
        return wasChangedWhileDeleted ? moment : new(entry.Id - 1, Time: null);
    }

    /// <summary>The key and the type are known whatever history leaves out.</summary>
    private static void AddIdentity(PastValues values, ProtectedType type, RowKey key)
    {
        foreach ((IProperty part, object? value) in key.Key.Properties.Zip(key.Values))
        {
            values.Add(part.Name, type.ColumnOf(part).Text(value), value);
        }

        if (type.Entity.FindDiscriminatorProperty() is { } discriminator)
        {
            object? value = type.Entity.GetDiscriminatorValue();
            values.Add(discriminator.Name, type.ColumnOf(discriminator).Text(value), value);
        }
    }

    /// <summary>The lives that the actor may see, each with the outcomes on its row. System needs none.</summary>
    private async Task<List<(Life, RuleOutcomes?)>> VisibleAsync(List<Life> lives, ActorSnapshot actor)
    {
        if (actor.IsSystem)
        {
            return lives.ConvertAll(life => (life, (RuleOutcomes?)null));
        }

        Dictionary<HistoryRecord, Life> byLast = lives.ToDictionary(life => life.Last);
        List<(HistoryRecord Record, RuleOutcomes Row)> visible =
            await new EntryJudge(table, actor.Actor)
                .VisibleAsync(lives.Select(life => life.Last))
                .ConfigureAwait(false);
        return visible.ConvertAll(entry => (byLast[entry.Record], (RuleOutcomes?)entry.Row));
    }

    /// <summary>Each row that has had this key, oldest first.</summary>
    private async Task<List<Life>> LivesAsync(RowKey key)
    {
        string type = Rules.HistoryNameOf[key.Key.DeclaringEntityType];
        string[] spellings = await table.SpellingsAsync(key).ConfigureAwait(false);
        IQueryable<HistoryRecord> entries = table.WithKeys(table.OfType(table.All, type), spellings).Single()
            .Where(record => record.Access == "create" || record.Access == "update" || record.Access == "delete")
            .OrderBy(record => record.Id);
        List<HistoryRecord> records = await table.ReadAsync(entries).ConfigureAwait(false);
        return Life.Of(records.Where(record => record.RowType == type && spellings.Contains(record.RowKey)));
    }

    private ProtectedType? TypeByDiscriminator(IEntityType root, Replay replay)
    {
        if (root.FindDiscriminatorProperty() is not { } property || replay.TextOf(property.Name)?.Text is not { } text)
        {
            return null;
        }

        return Rules.Below(root).FirstOrDefault(type =>
            type.ColumnOf(property).Text(type.Entity.GetDiscriminatorValue()) == text);
    }

    private PastValues ValuesOf(ProtectedType type, Replay replay, Func<string, bool> isReadable)
    {
        var values = new PastValues();
        bool hasOmittedFields = type.Policy.Policies.Any(policy => policy.Unrecorded.Count > 0);
        foreach (Column column in type.Columns.Where(column =>
            column.Recording == Recording.Shown && isReadable(column.Path)))
        {
            Known? known = type.Stamps.Any(stamp => stamp.Column == column && stamp.Stamp.OnEverySave)
                ? replay.TextOfSaveStamp(column.Path, hasOmittedFields)
                : replay.TextOf(column.Path);
            if (known is not null)
            {
                values.TryAdd(column.Path, column.Property, known.Text, isEmbedded: false, Rules.Dialect);
            }
        }

        foreach (EmbeddedField field in type.Embedded.Where(field => isReadable(field.Path)))
        {
            Known? known = field.IsPresence ? replay.TextOfPresence(field.Path) : replay.TextOf(field.Path);
            if (known is not null && type.History.RecordingOf(field.Path) == Recording.Shown)
            {
                values.TryAdd(field.Path, field.Member, known.Text, isEmbedded: true, Rules.Dialect);
            }
        }

        values.ForgetMissing(type.Embedded);
        return values;
    }
}
