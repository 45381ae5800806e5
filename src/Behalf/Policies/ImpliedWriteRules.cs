using System.Collections.Concurrent;
using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.Rules;

namespace Behalf.Policies;

/// <summary>Under Strict(), a field's ReadableIf also guards its changes, wherever no WritableIf does.</summary>
internal sealed class ImpliedWriteRules
{
    // The types of a hierarchy know a rule that they share by its identity.
    private readonly ConcurrentDictionary<(Rule Readable, string Exempt), Rule> _made = new();

    public IEnumerable<Rule> Among(Rule[] declared)
    {
        string[] writable = [.. declared.Where(rule => rule.Kind == RuleKind.WritableIf).Select(rule => rule.Field!)];
        foreach (Rule readable in declared.Where(rule => rule.Kind == RuleKind.ReadableIf))
        {
            string[] exempt = Array.FindAll(writable, field => FieldPath.Overlap(field, readable.Field!));
            if (Array.TrueForAll(exempt, part => part.Length > readable.Field!.Length))
            {
                yield return _made.GetOrAdd((readable, string.Join(' ', exempt)), _ => From(readable, exempt));
            }
        }
    }

    /// <summary>It judges the stored row: whoever can read a field may change it while handing the row over.</summary>
    private static Rule From(Rule readable, string[] exempt) =>
        new Rule(RuleKind.WritableIf, null, readable.Field, CopyOf(readable.Test), readable.File, readable.Line)
        {
            IsImplied = true,
            ExemptParts = exempt,
        }.BeforeChange();

    /// <summary>A test is traced back to its rule by its parameters, so the copy has its own.</summary>
    private static LambdaExpression CopyOf(LambdaExpression test)
    {
        Dictionary<Expression, Expression> copies = test.Nodes().OfType<ParameterExpression>().Distinct()
            .ToDictionary(Expression (old) => old, Expression (old) => Expression.Parameter(old.Type, old.Name));
        return (LambdaExpression)test.Rewrite(copies.GetValueOrDefault);
    }
}
