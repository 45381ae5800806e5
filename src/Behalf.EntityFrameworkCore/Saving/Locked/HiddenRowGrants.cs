using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;

namespace Behalf.EntityFrameworkCore.Saving.Locked;

/// <summary>Judges the MayNameHiddenRow rules, for the foreign keys that turn out to need one.</summary>
/// <remarks>
/// Once written, a seat may make its own organisation readable. So a key that rests on such a rule must pass that rule,
/// and its target is not looked at again.
/// </remarks>
internal sealed class HiddenRowGrants(PendingSave save, RelationJudge relations)
{
    private readonly List<(Reference Reference, RowChange Change, MappedRule[] Rules)> _relied = [];

    /// <summary>False if no rule can allow it. Otherwise <see cref="RequireAfterWrite"/> has the last word.</summary>
    public async Task<bool> MayAllowAsync(Reference reference)
    {
        if (save.ChangeOf(reference.Entry) is not { } change)
        {
            return false;
        }

        MappedRule[] rules = change.Type.RulesThatOpen(reference.Key);
        foreach (MappedRule rule in rules)
        {
            if (await relations.MayHoldAsync(change, rule).ConfigureAwait(false))
            {
                _relied.Add((reference, change, rules));
                return true;
            }
        }

        return false;
    }

    public void RequireAfterWrite()
    {
        foreach ((Reference reference, RowChange change, MappedRule[] rules) in _relied)
        {
            if (!rules.Any(rule => relations.Holds(change, rule)))
            {
                throw ForeignKeyCheck.Refusal(reference);
            }
        }
    }
}
