using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.HiddenFields;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using Microsoft.EntityFrameworkCore.Query.Internal;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>Notes what one query reveals of guarded fields while it is compiled, and masks them if asked to.</summary>
internal sealed class FieldGuard(QueryScope scope, RuleSql sql)
{
    private readonly FieldCatalog _catalog = FieldCatalog.Of(scope.Rules, scope.Model);
    private readonly QueryDemands _demands = QueryDemands.OfCurrentCompilation ?? new(wantsMasks: false);
    private IReadOnlyList<Expression> _opaque = [];

    /// <summary>Whether the query has demands that no one will check when it runs.</summary>
    public bool IsUnenforced => QueryDemands.OfCurrentCompilation is null && !_demands.IsEmpty;

    /// <summary>Takes the query as the app wrote it.</summary>
    public Expression Inspect(Expression query)
    {
        _demands.RunsRawSql = query.Nodes().Exists(IsSqlQuery);
        query = query.RewriteUpwards(node => FieldMarker.Normalize(node, scope.Model));
        if (_catalog.IsEmpty || EntityLoads.Include(query))
        {
            return query;
        }

        Expression copy = Paths.Unshare(query.RewriteUpwards(AsFieldMarker));
        var finder = new ReadFinder(_catalog, copy);
        _opaque = finder.Opaque;
        _demands.Add(finder.Reads);
        return _demands.WantsMasks ? new FieldMasks(finder.Reads, scope.Parameters).Visit(copy) : query;
    }

    public void Inspect(BulkWrite write)
    {
        IEnumerable<GuardedField?> set = write.Fields.Select(field => _catalog.Find(write.Entity!, field.Name));
        _demands.AddWritten(set.OfType<GuardedField>().Where(field => field.LacksWritableIf));
    }

    /// <summary>Takes the query as the provider and other extensions have left it.</summary>
    public void InspectFinished(Expression query) => _demands.AddUsed(LateReads.In(_opaque, query, _catalog));

    /// <summary>Puts a field's rules in the place of a <see cref="FieldMarker"/>.</summary>
    public Expression Expand(Expression node)
    {
        if (FieldMarker.At(node) is not var (row, field))
        {
            return node;
        }

        // A cast is taken on trust, so the row is judged as what it was before.
        while (((row as IncludeExpression)?.EntityExpression ?? row.WithoutCasts()) is var inner && inner != row)
        {
            row = inner;
        }

        IEntityType entity = scope.Model.FindEntityType(row.Type) ?? throw new InvalidOperationException(
            $"In a query, CanReadField needs an entity, and {row.Type.Name} is not one. Call it before Select.");
        return NullLogic.NeverNull(sql.FieldAllows(entity, row, RuleKind.ReadableIf, field));
    }

    /// <summary>Lists ask about a field with a marker of their own.</summary>
    private static Expression AsFieldMarker(Expression node) =>
        node is MethodCallExpression { Arguments: [var row, var kind, ConstantExpression { Value: string field }] }
        && kind is ConstantExpression { Value: RuleKind.ReadableIf }
            ? FieldMarker.For(row, field)
            : node;

    /// <summary>
    /// SqlQuery returns plain values, or rows of a type that is made up for it and is no part of the model.
    /// </summary>
    private bool IsSqlQuery(Expression node) => node is EntityQueryRootExpression { EntityType: var entity }
        ? scope.Model.FindEntityType(entity.Name) != entity
#pragma warning disable EF1001 // Only the type is named.
        : node is SqlQueryRootExpression;
#pragma warning restore EF1001
}
