using System.Linq.Expressions;
using Behalf.Conditions;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.EntityFrameworkCore.HiddenFields;

/// <summary>
/// Knows the queries by which EF Core itself loads whole entities: Find, Reload, GetDatabaseValues, and explicit and
/// lazy loading. They name fields, but give the caller only what a loaded entity holds anyway.
/// </summary>
internal static class EntityLoads
{
    public static bool Include(Expression query) => Steps(query) switch
    {
        // Find.
        [{ Method.Name: "FirstOrDefault" } find] => MatchesKey(find),

        // A collection, and a reference.
        [{ Method.Name: "Where" } where, var tracking] => MatchesKey(where) && SetsTracking(tracking),
        [{ Method.Name: "Where" } where, var tracking, { Method.Name: "FirstOrDefault", Arguments.Count: 1 }] =>
            MatchesKey(where) && SetsTracking(tracking),

        // A many-to-many collection. Only EF Core can call that operator.
        [{ Method.Name: "Where" }, { Method.Name: "SelectMany" }, { Method.Name: "NotQuiteInclude" }, var tracking] =>
            SetsTracking(tracking),

        // Reload and GetDatabaseValues. An owned row is reached through its owner.
        [
            .. var owners,
        { Method.Name: "AsNoTracking" },
        { Method.Name: "IgnoreQueryFilters" },
        { Method.Name: "Where" } where,
        { Method.Name: "Select" } select,
        { Method.Name: "FirstOrDefault", Arguments.Count: 1 },
        ] => !PartsTestedBy(where).Contains(null) && ReadsUntypedRow(select) && Array.TrueForAll(owners, LeadsToMember),
        _ => false,
    };

    /// <summary>The operators from the table outwards, or none if the query does not start with a table.</summary>
    private static MethodCallExpression[] Steps(Expression query)
    {
        List<MethodCallExpression> steps = [];
        while (query is MethodCallExpression { Arguments: [var source, ..] } call)
        {
            steps.Insert(0, call);
            query = source;
        }

        return query.GetType() == typeof(EntityQueryRootExpression) ? [.. steps] : [];
    }

    private static LambdaExpression? LambdaOf(MethodCallExpression call) =>
        call.Arguments is [_, UnaryExpression { Operand: LambdaExpression { Parameters: [{ Name: "e" }] } lambda }]
            ? lambda
            : null;

    private static bool SetsTracking(MethodCallExpression call) => call.Method.Name
        is "AsTracking" or "AsNoTracking" or "AsNoTrackingWithIdentityResolution";

    private static bool LeadsToMember(MethodCallExpression call) => call.Method.Name is "Select" or "SelectMany"
        && LambdaOf(call)?.Body is MemberExpression { Expression: ParameterExpression };

    private static bool ReadsUntypedRow(MethodCallExpression select) =>
        LambdaOf(select) is { Body: NewArrayExpression values } lambda
        && lambda.Parameters[0].Type == typeof(object)
        && values.Expressions.All(value => Paths.StartOf(value) == lambda.Parameters[0]);

    /// <summary>Whether it compares the parts of one key or foreign key of the table, and nothing else.</summary>
    private static bool MatchesKey(MethodCallExpression filter)
    {
        IEntityType entity = ((EntityQueryRootExpression)filter.Arguments[0]).EntityType;
        string?[] compared = PartsTestedBy(filter);
        return entity.GetKeys().Select(key => key.Properties)
            .Concat(entity.GetForeignKeys().Select(key => key.Properties))
            .Any(parts => parts.Select(part => part.Name).SequenceEqual(compared));
    }

    private static string?[] PartsTestedBy(MethodCallExpression filter) =>
        LambdaOf(filter) is { } test ? ComparedBy(test.Body) : [null];

    private static string?[] ComparedBy(Expression test) => test switch
    {
        BinaryExpression { NodeType: ExpressionType.AndAlso } both =>
            [.. ComparedBy(both.Left), .. ComparedBy(both.Right)],
        BinaryExpression { NodeType: ExpressionType.Equal } equal => [PartIn(equal.Left, equal.Right)],
        MethodCallExpression { Method.Name: nameof(Equals), Arguments: [var left, var right] } => [PartIn(left, right)],
        _ => [null],
    };

    // A value of the app's is named after its variable. EF Core's come from a buffer, and have no name of their own.
    private static string? PartIn(Expression column, Expression value) =>
        column.WithoutCasts() is MethodCallExpression read
        && Paths.StepAt(read) is (ParameterExpression, var part)
        && value.WithoutCasts() is QueryParameterExpression { Name: var name }
        && name.TrimEnd("0123456789_".ToCharArray()) == "p"
            ? part
            : null;
}
