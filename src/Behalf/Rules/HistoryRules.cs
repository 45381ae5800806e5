using System.Linq.Expressions;
using Behalf.Rules;

namespace Behalf;

/// <summary>What history leaves out, who sees it, and what it has known by other names.</summary>
/// <typeparam name="TRow">The protected type.</typeparam>
public sealed class HistoryRules<TRow>
{
    private readonly Declarations _declared;

    internal HistoryRules(Declarations declared) => _declared = declared;

    /// <summary>Does not record these fields.</summary>
    public HistoryRules<TRow> Except(params Expression<Func<TRow, object?>>[] fields)
    {
        _declared.Unrecorded.AddRange(fields.Select(FieldPath.Of));
        return this;
    }

    /// <summary>Records that these fields changed, but not their values.</summary>
    public HistoryRules<TRow> Mask(params Expression<Func<TRow, object?>>[] fields)
    {
        _declared.Masked.AddRange(fields.Select(FieldPath.Of));
        return this;
    }

    /// <summary>
    /// Shows a row's history only to those who have this access on it, and not to all who can read it. Use it where
    /// rows are public, since an entry tells who changed the row and when.
    /// </summary>
    public HistoryRules<TRow> ShownTo(Access access)
    {
        ArgumentNullException.ThrowIfNull(access);
        _declared.HistoryNeeds.Add(access);
        return this;
    }

    /// <summary>Keeps the entries that were recorded while this class had another name.</summary>
    /// <param name="name">The former name, without its namespace.</param>
    public HistoryRules<TRow> FormerlyNamed(string name)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        _declared.FormerNames.Add((null, name));
        return this;
    }

    /// <summary>Shows a field's older values under its present name, and guards them by its present rules.</summary>
    /// <param name="field">The field, or a member that holds several.</param>
    /// <param name="name">Its whole former path, such as <c>Cost</c> or <c>Address.Town</c>.</param>
    public HistoryRules<TRow> FormerlyNamed(Expression<Func<TRow, object?>> field, string name)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        _declared.FormerNames.Add((FieldPath.Of(field), name));
        return this;
    }
}
