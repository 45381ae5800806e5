using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.EntityFrameworkCore.Storage;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving.Locked;

/// <summary>
/// Judges a new row's rules that go through a stored parent or read a table before the write, where the save could
/// change what they find.
/// </summary>
/// <remarks>Afterwards, a new membership would be among the members who may add one, and so vouch for itself.</remarks>
internal sealed class RelationJudge(PendingSave save, IActor? actor)
{
    private readonly Dictionary<(RowChange Change, Rule Rule), Answer> _answers = [];
    private readonly Dictionary<(RowChange Change, Rule Rule), RowChange> _followedNewParents = [];
    private readonly Dictionary<(MappedRule Rule, string Question), bool> _asked = [];
    private readonly Dictionary<(RowChange Change, Rule Rule), PartwiseAnswer> _partwise = [];
    private readonly Dictionary<RowChange, UnsavedRow> _unsaved = [];

    /// <summary>The hierarchies in which the save writes any row.</summary>
    private HashSet<IEntityType> Written => field ??= [.. save.Entries.Select(entry => entry.EntityType.Family())];

    /// <summary>Those, and the ones to which the database may carry the save's deletions.</summary>
    private HashSet<IEntityType> Affected => field ??= [.. Written, .. Cascades.ReachOf(save)];

    /// <summary>The hierarchies in which the save changes or deletes a stored row.</summary>
    private HashSet<IEntityType> Altered => field ??=
    [
        .. save.Entries
            .Where(entry => entry.EntityState != EntityState.Added)
            .Select(entry => entry.EntityType.Family()),
        .. save.Changes.Where(change => change.Before is not null).Select(change => change.Type.Entity.Family()),
    ];

    /// <summary>The hierarchies that a type of the save follows.</summary>
    private HashSet<IEntityType> Followed => field ??=
    [
        .. save.Changes.Select(change => change.Type).Distinct()
            .SelectMany(type => type.Followed, (_, follow) => follow.Parent!.Entity.GetRootType()),
    ];

    private Dictionary<RowKey, IUpdateEntry> Added => field ??= save.KeysIn(EntityState.Added);

    public async Task AskAheadAsync(IEnumerable<RowChange> changes)
    {
        foreach (IGrouping<ProtectedType, RowChange> rows in changes.GroupBy(change => change.Type))
        {
            foreach (MappedRule rule in rows.Key.Rules.Where(ReadsStoredRows))
            {
                RowChange[] judged = MayBearOnChildren(rule) ? [.. rows] : [.. rows.Where(row => MayBear(rule, row))];
                if (rule.Condition is Condition.Follows follows)
                {
                    await FollowAsync(judged, rule, follows.Access).ConfigureAwait(false);
                }
                else if (NeedsBothMoments(rule) && rule.HoldsOnAnyRow(actor) is null)
                {
                    await TestPartsAsync(judged, rule).ConfigureAwait(false);
                }
                else if (rule.HoldsOnAnyRow(actor) is null && (CouldCountWrittenRows(rule) || ReadsAlteredParent(rule)))
                {
                    await TestEachAsync(judged, rule).ConfigureAwait(false);
                }
            }
        }
    }

    public async Task AskAfterWriteAsync()
    {
        foreach (((RowChange change, _), PartwiseAnswer answer) in _partwise)
        {
            await answer.AskAfterWriteAsync(IsAsAsked(change, answer.Rule)).ConfigureAwait(false);
        }
    }

    /// <summary>Before the write: a rule's outcome on the row as it will be, if that is known yet.</summary>
    public bool? HoldsAhead(RowChange change, MappedRule rule) =>
        rule.Kind == RuleKind.Follow && _answers.TryGetValue((change, rule.Declared), out Answer answer)
            ? answer.Holds
            : Unsaved(change).HoldsInMemory(rule, actor);

    /// <summary>False only if a rule is sure not to hold on the row as it will be.</summary>
    public async Task<bool> MayHoldAsync(RowChange change, MappedRule rule)
    {
        if (save.Rows.Source.HasWritten)
        {
            return Holds(change, rule);
        }

        UnsavedRow row = Unsaved(change);
        if (row.HoldsInMemory(rule, actor) is { } known)
        {
            return known;
        }

        bool seesNewRows = rule.Routes.ReadsOwnChildren
            || rule.Routes.Parents.Any(key => Added.ContainsKey(change.NewTarget(key)));
        return seesNewRows || !row.CanAsk(rule) || await AskAsync(row, rule).ConfigureAwait(false);
    }

    /// <summary>A Follow that would let the row be created, were its new parent updatable.</summary>
    public MappedRule? FollowOfNewParent(RowChange change) => change.Type.Rules.FirstOrDefault(rule =>
        rule.Governs(Access.Create) && _followedNewParents.ContainsKey((change, rule.Declared)));

    /// <summary>After the write: a rule's outcome on the new row. What is unknown goes against the actor.</summary>
    public bool Holds(RowChange change, MappedRule rule) => Holds(change, rule, comesAsPart: true);

    private static bool ReadsStoredRows(MappedRule rule) => rule.Kind != RuleKind.ReadableIf
        && (rule.Routes.Parents.Length > 0 || rule.Routes.ClimbsFromOwnedMember || rule.Routes.Tables.Length > 0);

    private static bool MayBear(MappedRule rule, RowChange change) => rule.Kind switch
    {
        RuleKind.WritableIf or RuleKind.MayNameHiddenRow => true,
        RuleKind.AllowUpdateOf => change.Access == Access.Update,
        _ => change.Access.WithRead.Any(rule.Governs),
    };

    /// <summary>
    /// Whether a part is created with its parent, whose own creation is judged in the same save. A parent that takes
    /// over a deleted row's key is not new.
    /// </summary>
    private static bool IsBornWith(RowChange parent, RowChange part, MappedRule rule)
    {
        if (!rule.Declared.IsPartOf || part.Access != Access.Create || parent.Access != Access.Create
            || parent.Entry.SharedIdentityEntry is not null || parent.After is null)
        {
            return false;
        }

        IForeignKey key = rule.Parent!.ForeignKey;
        return RowKey.NamedBy(key, part.After!.ValueOf) == RowKey.Of(key.PrincipalKey, parent.After.ValueOf);
    }

    /// <summary>A new row must allow update where a child of the same save follows it.</summary>
    private bool MayBearOnChildren(MappedRule rule) =>
        Access.Update.WithRead.Any(rule.Governs)
        && Followed.Contains(rule.Type.Entity.GetRootType())
        && ReachesWrittenRows(rule);

    /// <summary>
    /// That a part may be created with its parent does not make it updatable for the rows that follow it.
    /// </summary>
    private bool Allows(RowChange parent, Access access) =>
        parent.After?.Type.Rules.Judge(access, rule => Holds(parent, rule, comesAsPart: false)).Allowed == true;

    private bool Holds(RowChange change, MappedRule rule, bool comesAsPart)
    {
        if (_followedNewParents.TryGetValue((change, rule.Declared), out RowChange? parent))
        {
            return (comesAsPart && IsBornWith(parent, change, rule)) || Allows(parent, rule.Declared.ParentAccess!);
        }

        if (_partwise.TryGetValue((change, rule.Declared), out PartwiseAnswer? byParts))
        {
            return byParts.Holds;
        }

        if (_answers.TryGetValue((change, rule.Declared), out Answer answer)
            && (answer.Holds == rule.OutcomeAgainstActor || Stands(answer, change)))
        {
            return answer.Holds;
        }

        return change.After!.OutcomeOf(rule) ?? rule.OutcomeAgainstActor;
    }

    /// <summary>
    /// An answer in the actor's favour is not enough where the row has children of its own, which are seen only after
    /// the write, or where the database stored other values than were asked about.
    /// </summary>
    private bool Stands(Answer answer, RowChange change) =>
        !answer.Rule.Routes.ReadsOwnChildren && IsAsAsked(change, answer.Rule);

    private bool IsAsAsked(RowChange change, MappedRule rule)
    {
        StoredRow after = change.After!;
        RowValues asked = Unsaved(change).Values;
        bool IsKept(Column column) => column.Same(asked[column], after[column])
            || (column.Type.TryPredict(asked[column], out object? predicted) && column.Same(predicted, after[column]))
            || (column.Property.IsPrimaryKey() && !column.Property.IsForeignKey());

        return after.Type == change.Type && rule.Inputs.All(IsKept);
    }

    private UnsavedRow Unsaved(RowChange change) =>
        _unsaved.TryGetValue(change, out UnsavedRow? row) ? row : _unsaved[change] = change.AsUnsaved();

    private void Note(RowChange change, MappedRule rule, bool? holds)
    {
        // The values must be taken now, before the write puts generated ones in their place.
        Unsaved(change);
        _answers[(change, rule.Declared)] = new(rule, holds ?? rule.OutcomeAgainstActor);
    }

    // A view or a query may show any table.
    private bool CouldCountWrittenRows(MappedRule rule) => Written.Overlaps(rule.Routes.ComesDownTo)
        || ReadsAffectedTable(rule)
        || rule.Routes.Tables.Any(table => table.IsQueriedElsewhere() || table.RowSharingKeys().Any());

    private bool ReadsAffectedTable(MappedRule rule) =>
        rule.Routes.Tables.Length > 0 && Affected.Overlaps(rule.Routes.FromTables);

    private bool NeedsBothMoments(MappedRule rule) => rule.Routes.ReadsOwnChildren && ReadsAffectedTable(rule);

    private bool ReadsAlteredParent(MappedRule rule) =>
        !rule.Routes.ReadsOwnChildren && Altered.Overlaps(rule.Routes.All);

    /// <summary>Whether a rule, or one that it follows, reads a type that the save writes.</summary>
    private bool ReachesWrittenRows(MappedRule rule) => Written.Overlaps(rule.Routes.All)
        || CouldCountWrittenRows(rule)
        || (rule.Parent is { } parent
            && save.Rules.Below(parent.Entity).Any(followed => followed.Rules.Any(ReachesWrittenRows)));

    /// <summary>
    /// Asks about all stored parents at once. Creates are asked so that no constraint error comes before their refusal.
    /// </summary>
    private async Task FollowAsync(RowChange[] changes, MappedRule rule, Access access)
    {
        if (!changes.Any(change => change.Access == Access.Create) && !ReachesWrittenRows(rule))
        {
            return;
        }

        IForeignKey key = rule.Routes.Parents[0];
        List<RowChange> toAsk = [];
        foreach (RowChange change in changes)
        {
            if (change.LeavesUnchanged(rule))
            {
                Note(change, rule, change.Before!.OutcomeOf(rule));
            }
            else if (Added.TryGetValue(change.NewTarget(key), out IUpdateEntry? added))
            {
                FollowNewParent(change, rule, added);
            }
            else if (rule.Inputs.Any(change.IsPending))
            {
                await TestAsync(change, rule, mustAnswer: ReachesWrittenRows(rule)).ConfigureAwait(false);
            }
            else
            {
                toAsk.Add(change);
            }
        }

        Dictionary<RowKey, TestedRow> parents = await save.Rows
            .TestAsync(key.PrincipalEntityType, toAsk.Select(change => change.NewTarget(key)), access)
            .ConfigureAwait(false);
        foreach (RowChange change in toAsk)
        {
            // A parent that is not stored may be a new one, whose key is spelt another way. It is judged once written.
            TestedRow? parent = parents.GetValueOrDefault(change.NewTarget(key));
            if (parent is not null || !Added.Keys.Any(change.NewTarget(key).Resembles))
            {
                Note(change, rule, parent is { Passes: true });
            }
        }
    }

    private void FollowNewParent(RowChange change, MappedRule rule, IUpdateEntry added)
    {
        if (save.ChangeOf(added) is { } parent)
        {
            _followedNewParents[(change, rule.Declared)] = parent;
        }
    }

    private async Task TestEachAsync(RowChange[] changes, MappedRule rule)
    {
        foreach (RowChange change in changes)
        {
            if (change.LeavesUnchanged(rule))
            {
                Note(change, rule, change.Before!.OutcomeOf(rule));
            }
            else
            {
                await TestAsync(change, rule, mustAnswer: CouldCountWrittenRows(rule)).ConfigureAwait(false);
            }
        }
    }

    private async Task TestPartsAsync(RowChange[] changes, MappedRule rule)
    {
        foreach (RowChange change in changes)
        {
            UnsavedRow row = Unsaved(change);
            bool canAsk = row.CanAsk(rule) && !rule.Routes.Parents.Any(key => Added.ContainsKey(change.NewTarget(key)));
            PartwiseAnswer answer = _partwise[(change, rule.Declared)] = new(save, change, rule);
            await answer.AskBeforeWriteAsync(canAsk ? row : null).ConfigureAwait(false);
        }
    }

    /// <param name="change">The row.</param>
    /// <param name="rule">The rule to ask about.</param>
    /// <param name="mustAnswer">
    /// Whether the row could vouch for itself after the write, so that no answer now means no.
    /// </param>
    private async Task TestAsync(RowChange change, MappedRule rule, bool mustAnswer)
    {
        // A parent that this save adds has no other children yet, so its first ones may count.
        RuleRoutes routes = rule.Routes;
        int newParents = routes.Parents.Count(key => Added.ContainsKey(change.NewTarget(key)));
        if (newParents == routes.Parents.Length && !routes.ClimbsAgain && routes.Tables.Length == 0)
        {
            return;
        }

        UnsavedRow row = Unsaved(change);
        if (newParents == 0 && row.CanAsk(rule))
        {
            Note(change, rule, await AskAsync(row, rule).ConfigureAwait(false));
        }
        else if (mustAnswer)
        {
            Note(change, rule, rule.OutcomeAgainstActor);
        }
    }

    /// <summary>Rows that a rule cannot tell apart, such as new children of one parent, share one query.</summary>
    private async Task<bool> AskAsync(UnsavedRow row, MappedRule rule)
    {
        (MappedRule, string) question = (rule, row.QuestionOf(rule));
        if (rule.Routes.ReadsOwnChildren || !_asked.TryGetValue(question, out bool holds))
        {
            RuleOutcomes outcomes = await row.AskAsync(save.Rows.Source, [rule]).ConfigureAwait(false);
            _asked[question] = holds = outcomes.Of(rule) == true;
        }

        return holds;
    }

    private readonly record struct Answer(MappedRule Rule, bool Holds);
}
