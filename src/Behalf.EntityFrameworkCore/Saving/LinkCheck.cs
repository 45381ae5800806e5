using System.Linq.Expressions;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf;

/// <summary>
/// A many-to-many link needs update on each protected end. Where a collection has a WritableIf rule, that rule decides, and the ends need only be
/// readable.
/// </summary>
internal sealed class LinkCheck(PendingSave save)
{
    public Task CheckStoredEndsAsync() => CheckAsync(added: false);

    /// <summary>A row that the save adds was judged as a create. Its field rule can be judged only now that it is stored.</summary>
    public Task CheckNewEndsAsync() => CheckAsync(added: true);

    private async Task CheckAsync(bool added)
    {
        HashSet<RowKey> addedKeys = save.Links.Count == 0 ? [] : save.KeysIn(EntityState.Added);
        foreach (IGrouping<ISkipNavigation, RowKey> ends in LinkEnd.In(save)
            .Where(end => save.Rules.Guards(end.Collection.DeclaringEntityType) && addedKeys.Contains(end.Row) == added)
            .GroupBy(end => end.Collection, end => end.Row))
        {
            IEntityType entity = ends.Key.DeclaringEntityType;
            RowKey[] keys = [.. ends.Distinct()];
            Access needed = RuleOn(ends.Key) is null && RuleOn(ends.Key.Inverse) is null ? Access.Update : Access.Read;
            if (!added)
            {
                await RowLocks.TakeAsync(save.DbCall, entity, keys).ConfigureAwait(false);
            }

            Expression Test(Expression row) => Expression.AndAlso(
                added ? Expression.Constant(true) : RuleMarkers.AllowsCall(row, needed), RuleMarkers.FieldCall(row, RuleKind.WritableIf, ends.Key.Name));
            if (!(await StoredRows.PassingAsync(save.DbCall, entity, keys, Test).ConfigureAwait(false)).IsSupersetOf(keys))
            {
                // The same words for a hidden row, a missing one and a refused one.
                Rule? rule = RuleOn(ends.Key);
                throw new AccessDeniedException(
                    entity.ClrType,
                    added ? Access.Create : Access.Update,
                    ends.Key.Name,
                    rule,
                    isHidden: false,
                    rule is null ? $"a link needs {needed} on the {entity.ShortName()}." : null);
            }
        }
    }

    private Rule? RuleOn(ISkipNavigation collection) => save.Rules.For(collection.DeclaringEntityType)?.Rules is { } type
        ? type.OnField(RuleKind.WritableIf, collection.Name).Select(rule => type.Rules[rule]).FirstOrDefault()
        : null;
}
