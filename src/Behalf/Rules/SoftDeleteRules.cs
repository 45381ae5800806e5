using System.Linq.Expressions;
using Behalf.Rules;

namespace Behalf;

/// <summary>What else a soft delete may change.</summary>
/// <typeparam name="TRow">The protected type.</typeparam>
public sealed class SoftDeleteRules<TRow>
{
    private readonly Rule _rule;

    internal SoftDeleteRules(Rule rule) => _rule = rule;

    /// <summary>
    /// Counts these fields, such as the time of deletion, as part of the delete. A change to any other field than
    /// these, those that the test reads and stamps needs update too.
    /// </summary>
    public SoftDeleteRules<TRow> With(params Expression<Func<TRow, object?>>[] fields)
    {
        _rule.Fields.AddRange(fields.SelectMany(FieldPath.AllOf));
        return this;
    }
}
