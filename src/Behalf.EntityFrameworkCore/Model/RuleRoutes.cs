using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>
/// The relations that one rule reads. Where a member could be any of several, it counts as each of them.
/// </summary>
internal sealed class RuleRoutes
{
    public RuleRoutes(IEntityType entity, LambdaExpression test, FollowedParent? followed)
    {
        Hop[] hops = [.. test.Body.Nodes().SelectMany(node => HopsAt(node, entity, test))];
        Tables =
            [.. test.Body.Nodes()
                .Select(RuleForms.TableReadBy)
                .OfType<Type>()
                .SelectMany(entity.Model.FindEntityTypes)];
        IEnumerable<Hop> amongTables = test.Body.Nodes().Where(IsQueryOfTable)
            .SelectMany(query => query.Nodes().SelectMany(node => HopsAt(node, entity, test)))
            .Where(hop => !hop.StartsAtRow);
        FromTables = [.. Tables.Select(table => table.Family()).Union(amongTables.SelectMany(hop => hop.Hierarchies))];
        Hop[] first = [.. hops.Where(hop => hop.StartsAtRow)];
        Hop[] further = [.. hops.Where(hop => !hop.StartsAtRow)];

        Parents = followed is { IsOnDependent: true }
            ? [followed.ForeignKey]
            : [.. first.Where(hop => hop.GoesUp).Select(hop => ((INavigation)hop.Relation).ForeignKey).Distinct()];
        ReadsOwnChildren = first.Any(hop => !hop.GoesUp);
        ClimbsAgain = further.Any(hop => hop.GoesUp);
        ClimbsFromOwnedMember = further.Any(hop => hop.GoesUp && IsOwnedBy(hop.Relation.DeclaringEntityType, entity));
        ComesDownTo = [.. further.Where(hop => !hop.GoesUp).SelectMany(hop => hop.Hierarchies), .. FromTables];
        All =
        [
            .. hops.SelectMany(hop => hop.Hierarchies),
            .. Parents.Select(key => key.PrincipalEntityType.Family()),
            .. FromTables,
        ];
    }

    /// <summary>The row's own foreign keys that the rule goes through.</summary>
    public IForeignKey[] Parents { get; }

    /// <summary>The types that it reads with <c>Rows</c>.</summary>
    public IEntityType[] Tables { get; }

    /// <summary>The hierarchies of those tables, and of the relations that it reads from their rows.</summary>
    public IEntityType[] FromTables { get; }

    public bool ReadsOwnChildren { get; }

    /// <summary>Whether it goes on from a related row to that row's parent.</summary>
    public bool ClimbsAgain { get; }

    /// <summary>Whether it goes through a foreign key inside one of the row's owned members.</summary>
    public bool ClimbsFromOwnedMember { get; }

    /// <summary>
    /// The hierarchies that it reads whole or from such a table, or as a related row's children. The judged row itself
    /// may be among them.
    /// </summary>
    public IEntityType[] ComesDownTo { get; }

    /// <summary>Every hierarchy that it reads through a relation.</summary>
    public IEntityType[] All { get; }

    private static bool IsQueryOfTable(Expression node) => node switch
    {
        _ when RuleForms.TableReadBy(node) is not null => true,
        MethodCallExpression { Arguments: [var source, ..] } => IsQueryOfTable(source),
        MemberExpression { Expression: { } owner } => IsQueryOfTable(owner),
        _ => false,
    };

    private static IEnumerable<Hop> HopsAt(Expression node, IEntityType entity, LambdaExpression test)
    {
        if (MemberAt(node) is not var (owner, name) || IsOfActor(owner, test))
        {
            return [];
        }

        bool startsAtRow = Uncast(owner) == test.Parameters[^1];
        IEnumerable<IEntityType> owners = startsAtRow
            ? [entity]
            : entity.Model.GetEntityTypes().Where(type => type.ClrType.IsAssignableTo(owner.Type));
        return owners.Select(type => type.FindMember(name)).OfType<INavigationBase>().Distinct()
            .Where(relation => !MappedPath.IsOwned(relation))
            .Select(relation => new Hop(relation, startsAtRow));
    }

    private static (Expression Owner, string Name)? MemberAt(Expression node) => node switch
    {
        MemberExpression { Expression: { } owner } member => (owner, member.Member.Name),
        MethodCallExpression { Arguments: [var owner, ConstantExpression { Value: string name }] } call
            when call.Method.Name == nameof(EF.Property) => (Uncast(owner), name),
        _ => null,
    };

    private static bool IsOfActor(Expression path, LambdaExpression test) => Uncast(path) switch
    {
        MemberExpression { Expression: { } owner } => IsOfActor(owner, test),
        var root => test.Parameters is [var me, _] && root == me,
    };

    private static Expression Uncast(Expression value) =>
        value is UnaryExpression { NodeType: ExpressionType.Convert or ExpressionType.TypeAs } cast
            ? Uncast(cast.Operand)
            : value;

    private static bool IsOwnedBy(IEntityType member, IEntityType entity) =>
        member.IsOwned() && member.RootOwner().IsAssignableFrom(entity);

    private sealed record Hop(INavigationBase Relation, bool StartsAtRow)
    {
        public bool GoesUp => Relation is INavigation { IsOnDependent: true };

        public IEntityType[] Hierarchies => Relation is ISkipNavigation link
            ? [link.TargetEntityType.GetRootType(), link.JoinEntityType.GetRootType()]
            : [Relation.TargetEntityType.Family()];
    }
}
