using System.Linq.Expressions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Behalf.EntityFrameworkCore.Storage;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving.Locked;

/// <summary>Holds the ends of a save's many-to-many links to <see cref="LinkRules"/>.</summary>
internal sealed class LinkCheck(PendingSave save, RelationJudge relations, HiddenRowGrants hiddenRows)
{
    private IEnumerable<LinkEnd> ProtectedEnds => LinkEnd.In(save)
        .Where(end => save.Rules.Guards(end.Collection.DeclaringEntityType))
        .Where(end => save.ChangeOf(end.Link!) is not { FollowsDeletion: true });

    public async Task CheckBeforeWriteAsync()
    {
        Dictionary<RowKey, IUpdateEntry> added = AddedKeys();
        IEnumerable<LinkEnd> stored = ProtectedEnds.Where(end => !added.ContainsKey(end.Row));
        foreach (IGrouping<ISkipNavigation, LinkEnd> ends in stored.GroupBy(end => end.Collection))
        {
            await RowLocks.TakeAsync(save.Call, ends.Key.DeclaringEntityType, ends.Select(end => end.Row))
                .ConfigureAwait(false);
            await RequireAsync(ends, Access.Update, row => LinkRules.AllowsStoredEnd(save.Rules, ends.Key, row))
                .ConfigureAwait(false);
        }
    }

    /// <summary>
    /// A field rule must also hold with the links that a row has gained. One may still leave by removing one's own.
    /// </summary>
    public async Task CheckAfterWriteAsync()
    {
        Dictionary<RowKey, IUpdateEntry> added = AddedKeys();
        IEnumerable<LinkEnd> gained =
            ProtectedEnds.Where(end => end is { IsNew: true, Stays: false } && HasFieldRule(end.Collection));
        foreach (IGrouping<bool, LinkEnd> alike in gained.GroupBy(end => added.ContainsKey(end.Row)))
        {
            foreach (IGrouping<ISkipNavigation, LinkEnd> ends in alike.GroupBy(end => end.Collection))
            {
                await RequireAsync(
                    ends,
                    alike.Key ? Access.Create : Access.Update,
                    row => LinkRules.IsWritable(ends.Key, row)).ConfigureAwait(false);
            }
        }

        foreach (LinkEnd end in gained)
        {
            if (added.TryGetValue(end.Row, out IUpdateEntry? entry) && save.ChangeOf(entry) is { } created)
            {
                RequireOfTablesAsStored(created, end.Collection);
            }
        }
    }

    private Dictionary<RowKey, IUpdateEntry> AddedKeys() => save.Links.Count == 0 ? [] : save.KeysIn(EntityState.Added);

    private bool HasFieldRule(ISkipNavigation collection) => LinkRules.HasFieldRule(save.Rules, collection);

    /// <summary>A new row has no stored state to be judged on, and the tables now hold this save's rows.</summary>
    private void RequireOfTablesAsStored(RowChange created, ISkipNavigation collection)
    {
        if (created.Type.Rules.OnField(RuleKind.WritableIf, collection.Name)
            .Any(rule => rule.Routes.Tables.Length > 0 && !relations.Holds(created, rule)))
        {
            throw Refusal(collection, Access.Create);
        }
    }

    private async Task RequireAsync(
        IGrouping<ISkipNavigation, LinkEnd> ends, Access refused, Func<Expression, Expression> test)
    {
        Dictionary<RowKey, TestedRow> rows = await save.Rows
            .TestAsync(ends.Key.DeclaringEntityType, ends.Select(end => end.Row), test)
            .ConfigureAwait(false);
        foreach (LinkEnd end in ends)
        {
            TestedRow? row = rows.GetValueOrDefault(end.Row);
            if (row is null || !(row.Passes || await MayNameAsync(end).ConfigureAwait(false)))
            {
                throw Refusal(ends.Key, refused);
            }
        }
    }

    /// <summary>A join class may be let name an end that the actor has no right on, as an invitee's seat is.</summary>
    private async Task<bool> MayNameAsync(LinkEnd end) =>
        end is { IsNew: true, Stays: false }
        && !HasFieldRule(end.Collection)
        && await hiddenRows.MayAllowAsync(new(end.Link!, end.Collection.ForeignKey)).ConfigureAwait(false);

    private AccessDeniedException Refusal(ISkipNavigation collection, Access refused)
    {
        IEntityType entity = collection.DeclaringEntityType;

        // The same words for a hidden row, a missing one and a refused one.
        Rule? rule = LinkRules.RuleOn(save.Rules, collection);
        string? cause = rule is null
            ? $"a link needs {LinkRules.AccessFor(save.Rules, collection)} on the {entity.ShortName()}."
            : null;
        return new(entity.ClrType, refused, collection.Name, rule, isHidden: false, cause);
    }
}
