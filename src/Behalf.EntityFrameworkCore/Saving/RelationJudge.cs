using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf;

/// <summary>Judges a new row's rules that go through a stored parent before the write, where the save could change what they find there.</summary>
/// <remarks>Afterwards, a new membership would be among the members who may add one, and so vouch for itself.</remarks>
internal sealed class RelationJudge(PendingSave save, IActor? actor)
{
    private readonly Dictionary<(RowChange Change, int Rule), Func<bool>> _outcomes = [];
    private readonly Dictionary<(RowChange Change, int Rule), bool> _followed = [];
    private readonly HashSet<IEntityType> _written = [.. save.Entries.Select(entry => SaveDuties.RootOwner(entry.EntityType).GetRootType())];

    private Dictionary<RowKey, IUpdateEntry> Added => field ??= save.Entries.Where(entry => entry.EntityState == EntityState.Added)
        .SelectMany(entry => entry.EntityType.GetKeys().Select(key => (Key: RowKey.Of(entry, key), Entry: entry))).DistinctBy(row => row.Key).ToDictionary();

    /// <summary>A rule's outcome on the row as it will be. Ask after the write.</summary>
    public bool Holds(RowChange change, int rule) =>
        Followed(change, rule) ?? (_outcomes.TryGetValue((change, rule), out Func<bool>? outcome) ? outcome() : change.After!.Holds[rule]);

    /// <summary>A followed parent's answer, where it was asked before the write.</summary>
    public bool? Followed(RowChange change, int rule) => _followed.TryGetValue((change, rule), out bool holds) ? holds : null;

    public async Task ReadAheadAsync(IEnumerable<RowChange> changes)
    {
        foreach (IGrouping<ProtectedType, RowChange> rows in changes.GroupBy(change => change.Type))
        {
            ProtectedType type = rows.Key;
            foreach ((int index, Rule rule) in type.Rules.Rules.Index()
                .Where(rule => rule.Item.Kind != RuleKind.ReadableIf && type.Routes[rule.Index].Parents.Length > 0))
            {
                RowChange[] judged = [.. rows.Where(change => rule.Kind == RuleKind.WritableIf || change.Access.WithRead.Any(rule.Governs))];
                if (rule.Condition is Condition.Follows follows && (judged.Any(change => change.Access == Access.Create) || Reaches(type, index)))
                {
                    await FollowAsync(judged, index, type.Routes[index].Parents[0], follows.Access).ConfigureAwait(false);
                }
                else if (_written.Overlaps(type.Routes[index].ComesDownTo) && type.Rules.HoldsOnAnyRow(index, actor) is null)
                {
                    await TestAsync(type, judged, index).ConfigureAwait(false);
                }
            }
        }
    }

    private static RowKey Parent(RowChange change, IForeignKey key) => RowKey.NamedBy(key, part => change.NewValue(change.Type.IndexOf(part)));

    /// <summary>Whether a rule, or one that it follows, reads a type that the save writes.</summary>
    private bool Reaches(ProtectedType type, int rule) => _written.Overlaps(type.Routes[rule].All)
        || (type.Rules.Rules[rule].Kind == RuleKind.Follow && type.Routes[rule].All.SelectMany(save.Rules.Below)
            .Any(parent => parent.Rules.Rules.Index().Any(inner => Reaches(parent, inner.Index))));

    private async Task FollowAsync(RowChange[] changes, int rule, IForeignKey key, Access access)
    {
        List<(RowChange Change, RowKey Parent)> toAsk = [];
        foreach (RowChange change in changes)
        {
            RowKey parent = Parent(change, key);
            if (change.Before is { } stored && change.StoredTarget(key) == parent)
            {
                _followed[(change, rule)] = stored.Holds[rule];
            }
            else if (Added.TryGetValue(parent, out IUpdateEntry? added) && save.ChangeOf.GetValueOrDefault(added) is { } newParent)
            {
                _outcomes[(change, rule)] = () =>
                    newParent.After is not null && newParent.Type.Rules.Judge(access, inner => Holds(newParent, inner)).Allowed == true;
            }
            else if (added is null && !parent.Values.Contains(null))
            {
                toAsk.Add((change, parent));
            }
        }

        HashSet<RowKey> allowed = toAsk.Count == 0 ? [] : await StoredRows.PassingAsync(
            save.DbCall, key.PrincipalEntityType, [.. toAsk.Select(row => row.Parent)], row => RuleMarkers.AllowsCall(row, access)).ConfigureAwait(false);
        toAsk.ForEach(row => _followed[(row.Change, rule)] = allowed.Contains(row.Parent));
    }

    private async Task TestAsync(ProtectedType type, RowChange[] changes, int rule)
    {
        RuleRoutes routes = type.Routes[rule];
        int[] read = [.. type.OnValues.ColumnsReadBy[rule].Union(routes.Parents.SelectMany(key => key.Properties).Select(type.IndexOf))];
        bool against = type.Rules.Rules[rule].Kind == RuleKind.Deny;
        Dictionary<string, bool> asked = [];
        foreach (RowChange change in changes)
        {
            // A parent that this save adds has no other children yet, so its first ones may count.
            int newParents = routes.Parents.Count(key => Added.ContainsKey(Parent(change, key)));
            if (newParents == routes.Parents.Length && !routes.ClimbsAgain)
            {
                continue;
            }

            object?[] values = [.. type.Columns.Select((_, column) => change.NewValue(column))];
            string question = System.Text.Json.JsonSerializer.Serialize(read.Select(column => HistoryText.Of(type.Columns[column].Property, values[column])));
            bool ahead = change.Before is { } stored && read.All(column => type.Columns[column].Same(stored.Values[column], values[column]))
                ? stored.Holds[rule]
                : newParents > 0 || !UnsavedRows.CanAsk(type, rule) ? against
                : asked.TryGetValue(question, out bool known) && !routes.ReadsOwnChildren ? known
                : asked[question] = (await UnsavedRows.AskAsync(save.DbCall, type, values, [rule]).ConfigureAwait(false))[0];

            // The row's own children are seen only after the write, so such a rule must be in the actor's favour both times.
            _outcomes[(change, rule)] = () => routes.ReadsOwnChildren && ahead != against ? change.After!.Holds[rule] : ahead;
        }
    }
}
