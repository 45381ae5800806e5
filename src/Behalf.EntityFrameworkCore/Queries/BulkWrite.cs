using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>An ExecuteUpdate or ExecuteDelete, and what it writes, as far as its form shows that for certain.</summary>
internal sealed class BulkWrite
{
    private const string Delete = "ExecuteDelete";
    private const string Update = "ExecuteUpdate";

    private BulkWrite(MethodCallExpression call, QueryScope scope)
    {
        Call = call;
        IEntityType? entity = scope.Model.FindEntityType(RuleMarkers.ItemType(Source));
        if (entity is null || entity.IsOwned() || MakesUpRows(Source, entity))
        {
            return;
        }

        if (entity.GetRootType().GetDerivedTypesInclusive().Any(type => BulkGuard.Watches(scope.Rules, type)))
        {
            var casts = new CastRows(entity);
            Call = call.Update(null, [casts.Narrow(Source), .. call.Arguments.Skip(1)]);
            if (entity.BaseType is not null && casts.HasCastItems(Source))
            {
                return;
            }
        }

        MappedPath[]? fields = Deletes ? [] : FieldsSetBy(call.Arguments[1], entity);
        if (fields is not null)
        {
            Entity = entity;
            Fields = fields;
        }
    }

    public MethodCallExpression Call { get; }

    public Expression Source => Call.Arguments[0];

    public bool Deletes => Call.Method.Name == Delete;

    /// <summary>
    /// The type whose rows are written, or null if the write may land in any table that the query names.
    /// </summary>
    public IEntityType? Entity { get; }

    /// <summary>
    /// The fields that are set, also those of the hierarchy that only share a column with a named one.
    /// </summary>
    public MappedPath[] Fields { get; } = [];

    public string[] FieldNames => [.. Fields.Select(path => path.Name).Distinct()];

    /// <summary>Each property that maps a column that is set, also in other types that share the table.</summary>
    public IEnumerable<IProperty> Properties => Fields.SelectMany(PropertiesOfColumns).Distinct();

    public static BulkWrite? Find(Expression query, QueryScope scope) =>
        query is MethodCallExpression { Method.Name: Delete or Update } call
        && call.Method.DeclaringType == typeof(EntityFrameworkQueryableExtensions)
            ? new(call, scope)
            : null;

    public string Refusal(string cause)
    {
        string remedy = Deletes ? "DeleteEachAsync(query)" : "UpdateEachAsync(query, change)";
        return $"{Call.Method.Name} {cause}. Use db.{remedy}, or load the rows and call SaveChanges.";
    }

    public InvalidOperationException UnknownRows() =>
        new(Refusal("goes through a projection or a navigation, so Behalf cannot tell which rows it would change"));

    /// <summary>
    /// Whether an item may be put together from other rows' columns, as in <c>new Memo { Text = d.Title }</c>.
    /// </summary>
    private static bool MakesUpRows(Expression source, IEntityType entity)
    {
        bool IsRow(Expression node) => node.Type.IsAssignableTo(entity.GetRootType().ClrType);

        // What a predicate compares never becomes an item.
        Expression withoutTests = source.Rewrite(node => node.Type == typeof(bool) ? Expression.Constant(true) : null);
        return withoutTests.Nodes().Exists(node => IsRow(node) && !OnlyRefersToRow(node));
    }

    private static bool OnlyRefersToRow(Expression node) => node switch
    {
        MethodCallExpression call => call.IsLinq()
            || call.Method.DeclaringType == typeof(Queryable)
            || call.Method.DeclaringType == typeof(EF),
        UnaryExpression cast => cast.IsCast() && cast.Method is null,
        _ => node is ParameterExpression or MemberExpression,
    };

    /// <summary>Null unless each setter names a mapped field of the row itself.</summary>
    private static MappedPath[]? FieldsSetBy(Expression setters, IEntityType entity)
    {
        if (setters is not NewArrayExpression { Expressions.Count: > 0 } list)
        {
            return null;
        }

        MappedPath[] all = [.. entity.GetDerivedTypesInclusive().SelectMany(type => MappedPath.AllOf(type))];
        List<MappedPath> named = [];
        foreach (Expression setter in list.Expressions)
        {
            MappedPath[] fields = TargetOf(setter) is { } name
                ? [.. all.Where(field => FieldPath.Overlap(field.Name, name))]
                : [];
            if (fields.Length == 0)
            {
                return null;
            }

            named.AddRange(fields);
        }

        HashSet<IPropertyBase> written = [.. named.SelectMany(PropertiesOfColumns)];
        return [.. named.Union(all.Where(field => written.Contains(field.Member)))];
    }

    private static string? TargetOf(Expression setter) =>
        setter is NewExpression { Arguments: [LambdaExpression target, _] } ? FieldPath.Of(target.Body) : null;

    private static IEnumerable<IProperty> PropertiesOfColumns(MappedPath field)
    {
        if (field.Member is not IProperty property)
        {
            return [];
        }

        return property.GetTableColumnMappings()
            .SelectMany(mapping => mapping.Column.PropertyMappings)
            .Select(mapping => mapping.Property)
            .Prepend(property);
    }
}
