using System.Linq.Expressions;
using System.Reflection;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using static System.Linq.Expressions.Expression;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>
/// Adds the stamps to an ExecuteUpdate that sets only fields which an AllowUpdateOf names, such as a counter.
/// </summary>
internal sealed class BulkStamps(ProtectedType type, StampedColumn[] stamps, QueryScope scope)
{
    public IEnumerable<MappedPath> Fields =>
        MappedPath.AllOf(type.Entity).Where(path => stamps.Any(stamp => stamp.Column.Property == path.Member));

    /// <summary>Null for any other bulk write, and where one statement cannot stamp all its rows alike.</summary>
    public static BulkStamps? For(BulkWrite write, ProtectedType[] types, QueryScope scope)
    {
        if (write.Deletes
            || scope.Rules.For(write.Entity!) is not { } type
            || !write.FieldNames.All(field => type.Rules.FieldGrants.Any(rule => rule.Declared.Names(field))))
        {
            return null;
        }

        StampedColumn[] stamps = [.. type.Stamps.Where(stamp => stamp.Stamp.OnEverySave)];
        bool arePlain = stamps.All(stamp =>
            !stamp.Column.Property.IsKey()
            && !type.Layout.IsAliased(stamp.Column)
            && !write.FieldNames.Contains(stamp.Column.Path));
        bool areAlike = types.All(below => below.Stamps.Count(stamp => stamp.Stamp.OnEverySave) == stamps.Length);
        IEnumerable<IProperty> written = write.Properties.Concat(stamps.Select(stamp => stamp.Column.Property));
        return arePlain && areAlike && AreInOneTable(written) ? new(type, stamps, scope) : null;
    }

    public Expression AddTo(Expression setters)
    {
        var given = (NewArrayExpression)setters;
        ConstructorInfo pair = ((NewExpression)given.Expressions[0]).Constructor!;
        return given.Update([.. given.Expressions, .. stamps.Select(stamp => SetterOf(stamp, pair))]);
    }

    /// <summary>A value inside a JSON document has no column of its own, and lies in its owner's table.</summary>
    private static bool AreInOneTable(IEnumerable<IProperty> properties)
    {
        ITable[][] tables =
        [
            .. properties
                .Select(property => property.GetTableColumnMappings().Select(mapped => mapped.Column.Table).ToArray())
                .Where(holding => holding.Length > 0),
        ];
        return tables is not [var first, ..] || first.Any(table => tables.All(holding => holding.Contains(table)));
    }

    private NewExpression SetterOf(StampedColumn stamp, ConstructorInfo pair)
    {
        ParameterExpression row = Parameter(type.Entity.ClrType, "row");
        Expression column = stamp.Column.Read(row);
        Expression value = scope.Parameters.Computed(column.Type, context =>
            stamp.ValueFor(Current.Capture().Actor, PolicyHost.Of(context).Clock.GetUtcNow()));

        // As in a save, system leaves an actor's stamp as it is.
        Expression stamped = stamp.IsTime
            ? value
            : Condition(scope.Parameters.IsSystem(type.Entity.ClrType), column, value);
        return New(pair, Lambda(column, row), Lambda(stamped, row));
    }
}
