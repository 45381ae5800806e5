using System.Data.Common;
using Behalf.EntityFrameworkCore.Dialects;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Saving.Changes;
using Microsoft.EntityFrameworkCore.Update;

namespace Behalf.EntityFrameworkCore.Saving.Inline;

/// <summary>The inline checks of one save.</summary>
/// <remarks>
/// A statement sees the writes before it, and not its own. Its check can stand for the rules, which see a row both
/// before and after the save, only where the save changes nothing that the check reads.
/// </remarks>
internal sealed class SaveChecks(PendingSave save)
{
    private readonly Dictionary<InlineCheck, (BoundCheck? Bound, List<IUpdateEntry> Writers)> _checks = [];

    private InlineTraits Database => save.Rules.Dialect.Inline;

    /// <summary>The check for some clauses of one row, or null if none could be trusted in this save.</summary>
    public BoundCheck? For(RowChange change, List<Clause> clauses)
    {
        var check = InlineCheck.For(save.Call.Db, change.Type, clauses);
        if (!_checks.TryGetValue(check, out (BoundCheck? Bound, List<IUpdateEntry> Writers) known))
        {
            BoundCheck? bound = check.IsRefused ? null : check.Bind(save.Call.Db);
            _checks[check] = known = (bound, bound is null ? [] : WritersOf(bound.Sql.Reach));
        }

        foreach (IUpdateEntry writer in known.Writers)
        {
            // A deleted row is not judged afterwards, so its own statement does no harm.
            bool isOwn = writer == change.Entry || change.Owned?.Contains(writer) == true;
            if (!(isOwn && change.Access == Access.Delete))
            {
                return null;
            }
        }

        return known.Bound;
    }

    /// <summary>Whether a failure comes from a check, so that the save may succeed without it.</summary>
    public bool Explain(DbException failure)
    {
        if (!Database.CannotTake(failure))
        {
            return Database.GaveWay(failure);
        }

        // The error does not say whose it is. Any of them is only slower on the locked route.
        foreach (InlineCheck check in _checks.Keys)
        {
            check.IsRefused = true;
        }

        return true;
    }

    private List<IUpdateEntry> WritersOf(TableReach reach)
    {
        List<IUpdateEntry> writers = save.Entries.FindAll(reach.IsChangedBy);

        // An owner that only a stamp changes is not among the entries.
        foreach (RowChange change in save.Changes)
        {
            if (change.IsOnlyOwner && reach.IsChangedBy(change.Entry))
            {
                writers.Add(change.Entry);
            }
        }

        return writers;
    }
}
