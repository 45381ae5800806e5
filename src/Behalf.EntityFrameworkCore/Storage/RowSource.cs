using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Queries;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.EntityFrameworkCore.Storage;

/// <summary>
/// Runs Behalf's own queries so that they see what a write would find: the table, and for a save its latest rows.
/// </summary>
internal sealed class RowSource(DbCall call, ModelRules rules, bool forSave)
{
    private bool _snapshotIsStale;

    public DbCall Call => call;

    public ModelRules Rules => rules;

    /// <summary>Whether the save has written, after which no other connection sees what this one does.</summary>
    public bool HasWritten { get; set; }

    public bool MayReadStaleRows =>
        forSave && CallersTransaction.LevelOf(call) is { } level && call.Dialect.ReadsStaleRowsAt(level);

    /// <summary>Whether a query for this type sees what a write would find, with no change to its SQL.</summary>
    public bool ReadsAsWritten(IEntityType entity) =>
        !rules.DutiesOf(entity).IsQueriedPastItsTable && !MayReadStaleRows;

    /// <summary>
    /// Whether one query can both lock a row and judge it. After a wait it gives the row's latest values, but anything
    /// else as it was before.
    /// </summary>
    public bool CanLockAsItReads(ProtectedType type) => rules.Dialect.LockingClause is not null
        && type.Layout is { IsInOneTableWithItsType: true, SharesRowWithPrincipal: false }
        && !ReadsOtherRows(type)
        && !type.Rules.Any(rule => rule.CallsFunctions)
        && ReadsAsWritten(type.Entity)
        && call.Db.GetService<IRelationalParameterBasedSqlProcessorFactory>() is TableReads.Factory;

    /// <summary>Reads stored rows.</summary>
    public Task<List<object?[]>> ReadAsync(
        IEntityType entity,
        Expression rows,
        Func<Expression, IEnumerable<Expression>> columns,
        bool byPrimaryKey,
        int? limit = null)
    {
        IQueryable<object?[]> query = QueryParts.Select(call.Db, rows, columns, limit);
        if (rules.DutiesOf(entity).IsQueriedPastItsTable)
        {
            query = Tag(query, TableReads.TablesTag);
        }

        return RunAsync(entity, query, byPrimaryKey);
    }

    /// <summary>Runs a query as it is written, on rows that may come from SQL of Behalf's own.</summary>
    public async Task<List<object?[]>> RunAsync(IEntityType entity, IQueryable<object?[]> query, bool byPrimaryKey)
    {
        if (MayReadStaleRows)
        {
            query = await LatestAsync(entity, query, byPrimaryKey).ConfigureAwait(false);
        }

        return await call.ToListAsync(query).ConfigureAwait(false);
    }

    private static bool ReadsOtherRows(ProtectedType type) =>
        type.Rules.Any(rule => rule.Routes.All.Length > 0) || type.Layout.HasOwnedTables;

    /// <summary>
    /// The judged rows are always read with a lock, which the write would take anyway. A lock on related rows could
    /// deadlock where plain EF Core does not, so they get one only once the snapshot is seen to be out of date.
    /// </summary>
    private async Task<IQueryable<object?[]>> LatestAsync(
        IEntityType entity, IQueryable<object?[]> query, bool byPrimaryKey)
    {
        if (!_snapshotIsStale && !HasWritten && rules.Below(entity).Any(ReadsOtherRows))
        {
            _snapshotIsStale = !await SnapshotProbe.IsUpToDateAsync(call, query.AsSingleQuery()).ConfigureAwait(false);
        }

        query = Tag(query, byPrimaryKey ? TableReads.LatestByKeyTag : TableReads.LatestTag);
        return _snapshotIsStale ? Tag(query, TableReads.LatestRelatedTag) : query;
    }

    private IQueryable<object?[]> Tag(IQueryable<object?[]> query, string tag)
    {
        if (call.Db.GetService<IRelationalParameterBasedSqlProcessorFactory>() is not TableReads.Factory)
        {
            throw new InvalidOperationException(
                "Behalf cannot read the rows that a save would write, "
                + $"because {nameof(IRelationalParameterBasedSqlProcessorFactory)} "
                + "was replaced after it. Remove that ReplaceService, or call UseBehalf last.");
        }

        return query.TagWith(tag);
    }
}
