using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Behalf.Rules;

namespace Behalf.EntityFrameworkCore.Saving.Locked;

/// <summary>Applies a type's rules to one update, given what it changes. An unknown outcome refuses nothing.</summary>
/// <param name="before">The stored row.</param>
/// <param name="type">The rules of the row as it will be.</param>
/// <param name="onNewRow">Each rule's outcome on that row.</param>
/// <param name="changed">The fields that really change, less the stamps.</param>
internal sealed class UpdateJudge(
    StoredRow before, ProtectedType type, Func<MappedRule, bool?> onNewRow, string[] changed)
{
    private readonly RowJudge _row = new(type, Access.Update, before, onNewRow);
    private readonly MappedRule[] _softDeletes = before.SoftDeletesAmong(type, onNewRow);

    /// <summary>The changed fields that are not part of a soft delete.</summary>
    private string[] Updated => field ??= [.. changed.Where(path => !IsPartOfDelete(path))];

    private IEnumerable<string> FieldsOfDelete => type.Columns.Select(column => column.Path)
        .Concat(type.Embedded.Select(embedded => embedded.Path))
        .Where(IsPartOfDelete);

    private bool OnlyDeletes => _softDeletes.Length > 0 && Updated.Length == 0;

    /// <summary>Throws unless the stored row, the new row and the changed fields allow it.</summary>
    /// <param name="deletionIsExcused">Whether a soft delete would follow from that of the row's parent.</param>
    public void Require(bool deletionIsExcused)
    {
        if (_softDeletes.Length > 0 && !deletionIsExcused && !before.Outcomes.Allow(Access.Delete))
        {
            throw RowJudge.RefusalOfStored(before.Type, Access.Delete, before);
        }

        if (!OnlyDeletes)
        {
            RequireOfStoredRow();
            RequireOfNewRow();
        }

        _row.RequireWritable(changed);
    }

    /// <summary>Throws unless each RequireOfChange holds, also those of a type that the row leaves.</summary>
    public void RequireOfChange(IActor? actor, StoredRow after)
    {
        ChangeRule[] rules = OnlyDeletes ? [] : [.. before.Type.ChangeRules.Union(type.ChangeRules)];
        if (Array.Find(rules, rule => !rule.Holds(actor, before, after)) is { } broken)
        {
            throw new AccessDeniedException(type.Entity.ClrType, Access.Update, null, broken.Declared, isHidden: false)
            {
                Decision = new(false, [.. Explain(type, Holds).Rules, new(broken.Declared, Holds: false)]),
            };
        }
    }

    private bool IsPartOfDelete(string field) =>
        Array.Exists(_softDeletes, rule => rule.Reads(field) || rule.Declared.Names(field));

    private void RequireOfStoredRow()
    {
        Verdict verdict = before.Type.Rules.JudgeUpdateOf(Updated, before.OutcomeOf);
        if (verdict.Unreadable)
        {
            throw RowJudge.RefusalOfStored(before.Type, Access.Update, before);
        }

        if (verdict.Allowed != true)
        {
            throw Refusal(before.Type, verdict, before.OutcomeOf, remedy: null);
        }
    }

    private void RequireOfNewRow()
    {
        if (type.Rules.JudgeUpdateOf(Updated, Holds) is { Allowed: false } verdict)
        {
            throw Refusal(type, verdict, Holds, RemedyFor(verdict));
        }
    }

    /// <summary>A rule that hides deleted rows must not refuse the update that comes with a delete.</summary>
    private bool? Holds(MappedRule rule)
    {
        bool IsRead(string field) => rule.Reads(field) || rule.Inputs.Any(column => column.Path == field);

        // Its parents are seen as before the save anyway, but its own children as they will be.
        bool seesOnlyDelete = _softDeletes.Length > 0
            && FieldsOfDelete.Any(IsRead)
            && !Updated.Any(IsRead)
            && !rule.Inputs.Any(column => column.IsSetByDatabaseOnUpdate)
            && rule.Routes is { ReadsOwnChildren: false, ClimbsFromOwnedMember: false };
        return (seesOnlyDelete ? before.OutcomeOf(rule) : null) ?? _row.Holds(rule);
    }

    /// <summary>The stored row allowed the update, so a rule that the change has turned is the likely cause.</summary>
    private string? RemedyFor(Verdict verdict)
    {
        bool IsTurned(MappedRule rule) =>
            before.OutcomeOf(rule) == !rule.OutcomeAgainstActor && Holds(rule) == rule.OutcomeAgainstActor;

        bool IsCause(MappedRule rule) => verdict.Rule is { Grants: false } demand
            ? rule.Declared == demand
            : rule.Kind == RuleKind.AllowUpdateOf || (rule.Grants && Access.Update.WithRead.Any(rule.Governs));

        string turned = string.Join(
            " and ", type.Rules.Where(rule => rule.Kind != RuleKind.Follow && IsCause(rule) && IsTurned(rule)));

        // A visitor who hands a row over has more likely yet to sign in.
        return turned.Length == 0 || Current.State == ActorState.Anonymous
            ? null
            : $" The stored row passes, and the changed one does not. If this change should be allowed, "
                + $"add .BeforeChange() to {turned}.";
    }

    private Decision Explain(ProtectedType judged, Func<MappedRule, bool?> holds) =>
        judged.Rules.ExplainUpdateOf(Updated, holds);

    private AccessDeniedException Refusal(
        ProtectedType judged, Verdict verdict, Func<MappedRule, bool?> holds, string? remedy)
    {
        // Where the actor may change other fields, the refusal concerns the first that they may not.
        string? field = judged.Rules.JudgeUpdateOf([], holds).Allowed == true
            ? Array.Find(Updated, path => judged.Rules.JudgeUpdateOf([path], holds).Allowed == false)
            : null;
        string cause = AccessDeniedException.Cause(verdict.Rule, isHidden: false) + remedy;
        return new(judged.Entity.ClrType, Access.Update, field, verdict.Rule, isHidden: false, cause)
        {
            Decision = Explain(judged, holds),
        };
    }
}
