using Behalf.Decisions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.History.Past;

/// <summary>Rebuilds a row's values at a moment, as far as the current actor may see its history.</summary>
internal sealed class PastReader(HistoryTable table)
{
    private ModelRules Rules => table.Rules;

    /// <summary>
    /// The moment that a revert goes back to. A soft delete stands for the row before it, as a real one does.
    /// </summary>
    public async Task<Moment> TargetOfAsync(object row, long entryId)
    {
        RowKey key = HistoryTable.KeyOf(table.Call.Db, row);
        IQueryable<HistoryRecord> ofRow = table.OfType(table.All, Rules.HistoryNameOf[key.Key.DeclaringEntityType]);
        string[] spellings = await table.SpellingsAsync(key).ConfigureAwait(false);
        bool isSoftDelete = await table.WithKeys(ofRow, spellings).Single()
            .AnyAsync(
                record => record.Id == entryId && record.Access == "delete" && record.Remains == null,
                table.Call.Cancellation)
            .ConfigureAwait(false);
        return new(isSoftDelete ? entryId - 1 : entryId, Time: null);
    }

    /// <exception cref="AccessDeniedException">The row is hidden, or there never was one.</exception>
    public async Task<PastState> ReadAsync(object row, Moment moment)
    {
        RowKey key = HistoryTable.KeyOf(table.Call.Db, row);
        IEntityType root = key.Key.DeclaringEntityType;
        ActorSnapshot actor = Current.Require(root.ClrType);

        // The row comes first, so that a change between the two readings shows as an entry.
        Dictionary<RowKey, StoredRow> rows =
            await table.Rows.ReadAsync(root.GetConcreteDerivedTypesInclusive(), [key]).ConfigureAwait(false);
        StoredRow? stored = rows.GetValueOrDefault(key);
        List<List<HistoryRecord>> lives = await LivesAsync(key).ConfigureAwait(false);
        List<HistoryRecord> life =
            lives.FindLast(entries => moment.Includes(entries[0])) ?? lives.FirstOrDefault() ?? [];
        bool isLatest = life.Count == 0 || (life == lives[^1] && life[^1].Remains is null);
        StoredRow? living = isLatest ? stored : null;

        RuleOutcomes? outcomes = life.Count == 0 || actor.IsSystem
            ? living?.Outcomes
            : await OutcomesOnRowOfAsync(life[^1], actor.Actor).ConfigureAwait(false);
        bool isKnown = actor.IsSystem ? life.Count > 0 || living is not null : EntryJudge.ShowsHistory(outcomes);
        if (!isKnown)
        {
            throw PolicyHost.Of(table.Call.Db).Telemetry
                .Refused(new AccessDeniedException(root.ClrType, Access.Read, field: null, rule: null, isHidden: true));
        }

        var replay = new Replay(life, moment, living, table.Names);
        ProtectedType type = TypeByDiscriminator(root, replay)
            ?? living?.Type
            ?? (life[^1].Remains is { } remains ? Remains.Read(remains).TypeBelow(root, Rules) : null)
            ?? Rules.ForReading(table.Call.Db.Entry(row).Metadata);
        PastValues values = ValuesOf(type, replay, field => actor.IsSystem || EntryJudge.Shows(outcomes!, field));
        AddIdentity(values, type, stored?.Key ?? KeyAsRecorded(life, key));
        return new(
            type, key, values, replay.Existed, WasCreated: replay.Existed || life.Exists(moment.Includes), stored);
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

    private async Task<RuleOutcomes?> OutcomesOnRowOfAsync(HistoryRecord entry, IActor? actor) =>
        await new EntryJudge(table, actor).VisibleAsync([entry]).ConfigureAwait(false) is [var (_, row)] ? row : null;

    private RowKey KeyAsRecorded(List<HistoryRecord> life, RowKey given) =>
        RowKey.Parse(given.Key, life[^1].RowKey, Rules.Dialect) ?? given;

    /// <summary>The entries of each row that has had this key, oldest first.</summary>
    private async Task<List<List<HistoryRecord>>> LivesAsync(RowKey key)
    {
        string type = Rules.HistoryNameOf[key.Key.DeclaringEntityType];
        string[] spellings = await table.SpellingsAsync(key).ConfigureAwait(false);
        IQueryable<HistoryRecord> entries = table.WithKeys(table.OfType(table.All, type), spellings).Single()
            .Where(record => record.Access == "create" || record.Access == "update" || record.Access == "delete")
            .OrderBy(record => record.Id);
        List<List<HistoryRecord>> lives = [];
        foreach (HistoryRecord record in await table.ReadAsync(entries).ConfigureAwait(false))
        {
            if (record.RowType != type || !spellings.Contains(record.RowKey))
            {
                continue;
            }

            if (lives.Count == 0 || record.Access == Access.Create.Name || lives[^1][^1].Remains is not null)
            {
                lives.Add([]);
            }

            lives[^1].Add(record);
        }

        return lives;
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
