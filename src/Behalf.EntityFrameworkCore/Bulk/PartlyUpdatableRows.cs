using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Behalf.EntityFrameworkCore.Storage;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Bulk;

/// <summary>Lets UpdateEachAsync reach the rows that only an AllowUpdateOf opens, as ExecuteUpdate does.</summary>
/// <remarks>
/// Which fields a change sets is known only once it has run, so some of those rows are then left out.
/// </remarks>
internal sealed class PartlyUpdatableRows(DbCall call)
{
    private ModelRules Rules => ModelRules.Of(call.Db);

    /// <summary>The rows of which the actor may update anything.</summary>
    public IQueryable<TRow> WithUpdatable<TRow>(IQueryable<TRow> rows)
        where TRow : class
    {
        IQueryable<TRow> updatable = rows.AllowedTo(Access.Update);
        return call.Db.Model.FindEntityType(typeof(TRow)) is { } entity && Rules.Below(entity).Any(HasFieldGrants)
            ? rows.Provider.CreateQuery<TRow>(
                RuleMarkers.Where(rows.Expression, row => RuleMarkers.UpdateCall(row, [])))
            : updatable;
    }

    /// <summary>Changes each row whose grants cover the change, and returns how many those were.</summary>
    public async Task<int> ChangeAsync<TRow>(List<TRow> rows, Action<TRow> change)
        where TRow : class
    {
        bool mayBePartial = Current.State != ActorState.System && Rules.Types.Any(HasFieldGrants);
        (object Row, string?[] Members)[] before = mayBePartial
            ? [.. rows.Select(row => ((object)row, MembersOf(row)))]
            : [];
        rows.ForEach(change);

        // Only plain columns can be put back. The save judges, and so refuses, any other change.
        IEnumerable<object> plain =
            before.Where(was => was.Members.SequenceEqual(MembersOf(was.Row))).Select(was => was.Row);
        return rows.Count - await TakeBackUngrantedAsync(plain).ConfigureAwait(false);
    }

    private string?[] MembersOf(object row) =>
        [.. Rules.For(call.Db.Entry(row).Metadata)?.Embedded.Select(field => field.TextIn(row)) ?? []];

    /// <summary>Undoes the change on each row whose grants do not cover it, and returns how many those were.</summary>
    private async Task<int> TakeBackUngrantedAsync(IEnumerable<object> changed)
    {
        int takenBack = 0;
        var rows = new StoredRows(new(call, Rules, forSave: false));
        foreach (IGrouping<IEntityType, EntityEntry> entries in changed.Select(call.Db.Entry)
            .GroupBy(row => row.Metadata))
        {
            if (Rules.For(entries.Key) is not { } type || !HasFieldGrants(type))
            {
                continue;
            }

            Dictionary<RowKey, JudgedRow> stored =
                await rows.JudgeAsync(type, entries.Select(KeyOf)).ConfigureAwait(false);
            takenBack += entries.Count(entry =>
                stored.TryGetValue(KeyOf(entry), out JudgedRow? row) && TryTakeBack(entry, row.Outcomes));
        }

        return takenBack;
    }

    private static bool HasFieldGrants(ProtectedType type) => type.Rules.FieldGrants.Length > 0;

    private static RowKey KeyOf(EntityEntry entry) =>
        RowKey.Of(entry.Metadata.FindPrimaryKey()!, part => entry.Property(part).CurrentValue);

    private static bool TryTakeBack(EntityEntry entry, RuleOutcomes stored)
    {
        ProtectedType type = stored.Type;
        entry.DetectChanges();
        Column[] modified = [.. type.Columns.Where(column => entry.Property(column.Property).IsModified)];
        IEnumerable<string> fields = modified.Where(column => !type.IsStamped(column)).Select(column => column.Path);
        if (type.Rules.JudgeUpdateOf(fields, stored.Of).Allowed == true)
        {
            return false;
        }

        foreach (PropertyEntry property in modified.Select(column => entry.Property(column.Property)))
        {
            property.CurrentValue = property.OriginalValue;
            property.IsModified = false;
        }

        return true;
    }
}
