using System.Collections.Concurrent;
using System.Linq.Expressions;
using Behalf.Conditions;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>A check on the values of one row, and the columns that it reads.</summary>
internal sealed record ColumnTest(RowCheck Holds, Column[] Columns);

/// <summary>
/// A rule taken apart into tests of the row and tests of its children, so that memory can see a new row pass with the
/// children that come with it.
/// </summary>
internal abstract record NewRowTest
{
    public static NewRowTest Of(MappedRule rule, Condition condition) => condition switch
    {
        Condition.Both both => new Both(Of(rule, both.Left), Of(rule, both.Right)),
        Condition.Either either => new Either(Of(rule, either.Left), Of(rule, either.Right)),
        Condition.Some some when KeyOfChildren(rule, some.Source) is { } key => new OfSomeChild(rule, some, key),
        _ => new OfRow(new ValueCheck(rule.Type, rule.Row).ToColumnTest(condition)),
    };

    private static IForeignKey? KeyOfChildren(MappedRule rule, Expression source) =>
        source is MemberExpression member && member.Expression == rule.Row
        && rule.Type.Entity.FindNavigation(member.Member.Name) is { IsCollection: true } children
        && !MappedPath.IsOwned(children)
            ? children.ForeignKey
            : null;

    public sealed record Both(NewRowTest Left, NewRowTest Right) : NewRowTest;

    public sealed record Either(NewRowTest Left, NewRowTest Right) : NewRowTest;

    public sealed record OfRow(ColumnTest Check) : NewRowTest;

    public sealed record OfSomeChild(MappedRule Rule, Condition.Some Some, IForeignKey Key) : NewRowTest
    {
        private readonly ConcurrentDictionary<ProtectedType, ColumnTest> _checks = new();

        public ColumnTest CheckFor(ProtectedType child) =>
            _checks.GetOrAdd(
                child, type => new ValueCheck(type, Some.Item, outerRow: Rule.Row).ToColumnTest(Some.Where));
    }
}
