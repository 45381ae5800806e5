using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>A column of one row in a query.</summary>
internal sealed record RowColumn(RowOrigin.Row Row, IProperty Property)
{
    /// <summary>Null unless the value is just a column, perhaps boxed or made nullable.</summary>
    public static RowColumn? At(Expression value, Func<ParameterExpression, RowOrigin?> originOf)
    {
        RowOrigin? OriginOf(Expression item) => item switch
        {
            ParameterExpression parameter => originOf(parameter),
            MemberExpression { Expression: { } owner } side when OriginOf(owner) is RowOrigin.Pair pair =>
                side.Member.Name == nameof(pair.Outer) ? pair.Outer : pair.Inner,
            _ => null,
        };

        while (value is UnaryExpression { NodeType: ExpressionType.Convert, Method: null } cast
            && (cast.Type == typeof(object) || cast.Type == cast.Operand.Type.OrNull()))
        {
            value = cast.Operand;
        }

        return MemberResolver.AccessAt(value) is var (row, name)
            && OriginOf(row) is RowOrigin.Row origin
            && origin.Table.EntityType.FindProperty(name) is { } property
            && property.ClrType.OrNull() == value.Type.OrNull()
                ? new(origin, property)
                : null;
    }

    public bool Is(RowOrigin.Row row, IProperty property) =>
        ReferenceEquals(Row.Table, row.Table) && Property == property;
}
