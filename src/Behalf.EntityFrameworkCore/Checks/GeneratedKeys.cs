using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore.ChangeTracking;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Checks;

/// <summary>What can be said of a new row's key before it is generated.</summary>
internal static class GeneratedKeys
{
    public static bool IsToCome(PropertyEntry key)
    {
        IProperty property = key.Metadata;
        bool isBlank = Equals(key.CurrentValue, property.Sentinel);
        return key.IsTemporary || (isBlank && property.ValueGenerated.HasFlag(ValueGenerated.OnAdd));
    }

    /// <summary>
    /// A blank, like a fresh key, equals no key in use. It fails a rule that orders keys, or looks for a blank.
    /// </summary>
    public static bool BlankCanStandIn(MappedRule rule, Column key)
    {
        bool IsKey(Expression operand) => MappedRule.PathOf(operand.WithoutCasts(), rule.Row) == key.Path;

        foreach (BinaryExpression pair in rule.Declared.Test.Body.Nodes().OfType<BinaryExpression>())
        {
            bool readsKey = IsKey(pair.Left) || IsKey(pair.Right);
            if (readsKey && (!pair.IsEquality() || IsBlank(pair.Left) || IsBlank(pair.Right)))
            {
                return false;
            }
        }

        return true;
    }

    private static bool IsBlank(Expression operand) => operand.WithoutCasts() switch
    {
        ConstantExpression { Value: { } value } => value.Equals(value.GetType().DefaultValue()),
        MemberExpression { Expression: null, Member.Name: nameof(Guid.Empty) } => true,
        _ => false,
    };
}
