using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;
using static System.Linq.Expressions.Expression;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>Tells from the form of the rules whether whoever can read a child can read its parent too.</summary>
/// <remarks>It knows nothing of what a test means, so where it is not sure, the parent may still be readable.</remarks>
internal sealed class ParentVisibility(ProtectedType child, IForeignKey key)
{
    private static readonly ParameterExpression SignedIn = Parameter(typeof(bool), "signedIn");

    private readonly ParameterExpression _child = Parameter(child.Entity.ClrType, "child");
    private readonly ParameterExpression _parent = Parameter(key.PrincipalEntityType.ClrType, "parent");
    private ParameterExpression? _me;

    public bool IsSure(ModelRules rules)
    {
        Expression given = Readable(child, _child);
        return rules.Below(key.PrincipalEntityType).All(parent => Implies(given, Readable(parent, _parent)));
    }

    private Expression Readable(ProtectedType type, ParameterExpression row)
    {
        ILookup<bool, Expression> byGrants = type.Rules.Where(rule => rule.Governs(Access.Read))
            .ToLookup(rule => rule.Grants, rule => Passes(rule, row));
        return byGrants[false].Aggregate(byGrants[true].Aggregate((Expression)Constant(false), OrElse), AndAlso);
    }

    private Expression Passes(MappedRule rule, ParameterExpression row)
    {
        if (rule.Kind == RuleKind.Follow)
        {
            return Parameter(typeof(bool), "unknown");
        }

        Expression test = InCommonTerms(rule.Declared.Test.Body.Replace(rule.Row, row.To(rule.Row.Type)));
        if (rule.Declared.Me is { } me)
        {
            test = test.Replace(me, _me ??= me);
        }

        return rule.Kind switch
        {
            RuleKind.Allow => AndAlso(SignedIn, test),
            RuleKind.Deny => Not(test),
            _ => test,
        };
    }

    /// <summary>The child's navigation is the parent, and each part of its foreign key is the parent's key.</summary>
    private Expression InCommonTerms(Expression test) => test.RewriteUpwards(node =>
    {
        if (node is not MemberExpression { Expression: { } owner, Member.Name: var name })
        {
            return node;
        }

        Expression row = owner.WithoutCasts();
        if (row == _child && name == key.DependentToPrincipal?.Name && node.Type == _parent.Type)
        {
            return _parent;
        }

        int part = key.Properties.Select(property => property.Name).ToList().IndexOf(name);
        if (row == _child && part >= 0)
        {
            return Named(_parent, key.PrincipalKey.Properties[part].Name, node.Type);
        }

        return row == _child || row == _parent ? Named(row, name, node.Type) : node;
    });

    // A member reads the same through an interface, a base class and the class itself.
    private static MethodCallExpression Named(Expression row, string member, Type type) =>
        Call(typeof(EF), nameof(EF.Property), [type], row, Constant(member));

    private bool Implies(Expression given, Expression needed) => (given, needed) switch
    {
        (ConstantExpression { Value: false }, _) or (_, ConstantExpression { Value: true }) => true,
        (_, BinaryExpression { NodeType: ExpressionType.AndAlso } both) =>
            Implies(given, both.Left) && Implies(given, both.Right),
        (BinaryExpression { NodeType: ExpressionType.OrElse } either, _) =>
            Implies(either.Left, needed) && Implies(either.Right, needed),
        (_, BinaryExpression { NodeType: ExpressionType.OrElse } either)
            when Implies(given, either.Left) || Implies(given, either.Right) => true,
        (BinaryExpression { NodeType: ExpressionType.AndAlso } both, _)
            when Implies(both.Left, needed) || Implies(both.Right, needed) => true,
        _ when OfThisChild(needed) is { } test && Implies(given, test) => true,
        _ => ExpressionEqualityComparer.Instance.Equals(given, needed),
    };

    /// <summary>The test in <c>parent.Children.Any(test)</c>, as it reads of this child. Null for any other.</summary>
    private Expression? OfThisChild(Expression test) =>
        ListForms.Step(test, nameof(Enumerable.Any)) is var (items, each)
        && MemberResolver.AccessAt(items) is var (owner, name)
        && owner == _parent && name == key.PrincipalToDependent?.Name
            ? InCommonTerms(each.Body.Replace(each.Parameters[0], _child.To(each.Parameters[0].Type)))
            : null;
}
