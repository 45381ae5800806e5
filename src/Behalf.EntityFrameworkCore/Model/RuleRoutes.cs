using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>The relations that one rule reads.</summary>
internal sealed class RuleRoutes
{
    public RuleRoutes(ProtectedType type, Rule rule)
    {
        ParameterExpression row = rule.Test.Parameters[^1];
        Expression? me = rule.Test.Parameters is [var actor, _] ? actor : null;
        (INavigationBase Relation, bool IsFirst)[] hops =
        [
            .. from member in rule.Test.Body.Nodes().OfType<MemberExpression>()
               where member.Expression is not null && (me is null || !member.Nodes().Contains(me))
               let isFirst = member.Expression == row
               let relation = (isFirst
                   ? type.Entity
                   : type.Entity.Model.FindEntityType(member.Expression!.Type))?.FindMember(member.Member.Name) as INavigationBase
               where relation is not null && !(relation is INavigation navigation && EmbeddedField.IsOwned(navigation))
               select (relation, isFirst),
        ];
        static bool IsUp(INavigationBase relation) => relation is INavigation { IsOnDependent: true };

        Parents = [.. hops.Where(hop => hop.IsFirst && IsUp(hop.Relation)).Select(hop => ((INavigation)hop.Relation).ForeignKey).Distinct()];
        ReadsOwnChildren = hops.Any(hop => hop.IsFirst && !IsUp(hop.Relation));
        ClimbsAgain = hops.Any(hop => !hop.IsFirst && IsUp(hop.Relation));
        ComesDownTo = [.. hops.Where(hop => !hop.IsFirst && !IsUp(hop.Relation)).SelectMany(hop => Tables(hop.Relation))];
        All = [.. hops.SelectMany(hop => Tables(hop.Relation))];
    }

    /// <summary>The row's own foreign keys that the rule goes through.</summary>
    public IForeignKey[] Parents { get; }

    public bool ReadsOwnChildren { get; }

    /// <summary>Whether it goes on from a related row to that row's parent.</summary>
    public bool ClimbsAgain { get; }

    /// <summary>The hierarchies that it reads as a related row's children, among which the judged row itself may be.</summary>
    public IEntityType[] ComesDownTo { get; }

    /// <summary>Every hierarchy that it reads through a relation.</summary>
    public IEntityType[] All { get; }

    private static IEntityType[] Tables(INavigationBase relation) => relation is ISkipNavigation link
        ? [link.TargetEntityType.GetRootType(), link.JoinEntityType.GetRootType()]
        : [relation.TargetEntityType.GetRootType()];
}
