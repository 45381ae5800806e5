using System.Collections.Concurrent;
using System.Linq.Expressions;
using System.Reflection;
using Behalf.Conditions;
using Behalf.Rules;

namespace Behalf.Policies;

/// <summary>
/// One object for all hosts whose policies say the same. Such hosts can share an EF Core model, and so a static
/// compiled query.
/// </summary>
internal sealed class PolicyIdentity
{
    private static readonly ConcurrentDictionary<object?[], PolicyIdentity> Known = new(
        EqualityComparer<object?[]>.Create((one, other) => one!.SequenceEqual(other!), facts => facts.Length));

    private PolicyIdentity()
    {
    }

    public static PolicyIdentity Of(IReadOnlyList<Declarations> policies, PolicyOptions options)
    {
        object?[] facts =
        [
            options.UnprotectedByDefault,
            options.Strict,
            .. options.Unprotected.Select(FactOf),
            .. policies.SelectMany(FactsOf),
        ];

        // A captured variable or service may differ between hosts in ways that no comparison shows.
        return facts.Any(fact => fact is Captured) ? new() : Known.GetOrAdd(facts, _ => new());
    }

    private static IEnumerable<object?> FactsOf(Declarations policy) =>
    [
        policy.KeepsHistory, policy.RowType, policy.Masked.Count, .. policy.Masked, .. policy.Unrecorded,
        .. policy.FormerNames.Cast<object>(), .. policy.HistoryNeeds,
        .. policy.Stamps.SelectMany(stamp => new object?[] { stamp.OnEverySave, stamp.Field, FactOf(stamp.Declared) }),
        .. policy.Rules.SelectMany(rule => (object?[])
            [
                rule.Kind,
                rule.Access,
                rule.Field,
                rule.File,
                rule.Line,
                rule.Reason,
                rule.LooksAtStoredRow,
                rule.IsPartOf,
                string.Join(' ', rule.Fields),
                .. rule.Test.Nodes().SelectMany(FactsOf),
            ]),
    ];

    private static object?[] FactsOf(Expression node) =>
    [
        node.NodeType, node.Type, node switch
        {
            ConstantExpression constant => constant.Value is null or IConvertible ? constant.Value : new Captured(),
            ParameterExpression parameter => parameter.Name ?? (object)new Captured(),
            MemberExpression member => member.Member,
            MethodCallExpression call => call.Method,
            BinaryExpression binary => binary.Method,
            UnaryExpression unary => unary.Method,
            NewExpression creation => creation.Constructor,
            NewArrayExpression array => array.Expressions.Count,
            TypeBinaryExpression test => test.TypeOperand,
            LambdaExpression or ConditionalExpression => null,
            _ => new Captured(),
        },
    ];

    private static object? FactOf(Delegate? value) => CapturesNothing(value?.Target) ? value : new Captured();

    /// <summary>The compiler gives a lambda that captures nothing a shared target that has no fields.</summary>
    private static bool CapturesNothing(object? target)
    {
        const BindingFlags AnyInstance = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
        Type? type = target?.GetType();
        return type is null || (type.BaseType == typeof(object) && type.GetFields(AnyInstance).Length == 0);
    }

    private sealed class Captured;
}
