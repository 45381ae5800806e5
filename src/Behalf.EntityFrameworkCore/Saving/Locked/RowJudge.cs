using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Behalf.Rules;

namespace Behalf.EntityFrameworkCore.Saving.Locked;

/// <summary>Applies a type's rules to one row as it will be. An unknown outcome refuses nothing.</summary>
/// <param name="type">The rules.</param>
/// <param name="access">Create or update.</param>
/// <param name="before">The stored row, for an update.</param>
/// <param name="onNewRow">Each rule's outcome on the new row.</param>
internal sealed class RowJudge(ProtectedType type, Access access, StoredRow? before, Func<MappedRule, bool?> onNewRow)
{
    /// <summary>The refusal of a stored row. A hidden one gets the same as a missing one.</summary>
    public static AccessDeniedException RefusalOfStored(ProtectedType type, Access access, StoredRow? stored)
    {
        Verdict verdict = stored is null ? Verdict.Missing : type.Rules.Judge(access, stored.OutcomeOf);
        return new(
            type.Entity.ClrType,
            access,
            field: null,
            verdict.Unreadable ? null : verdict.Rule,
            isHidden: verdict.Unreadable)
        {
            Decision = stored is null ? null : type.Rules.Explain(access, stored.OutcomeOf),
        };
    }

    /// <summary>Throws unless the rules allow a new row, and its values in these fields.</summary>
    /// <param name="fields">The fields that the caller has set.</param>
    /// <param name="followsNewParent">A Follow whose parent the same save creates, if there is one.</param>
    public void RequireCreate(IEnumerable<string> fields, MappedRule? followsNewParent)
    {
        if (type.Rules.Judge(Access.Create, Holds) is { Allowed: false } row)
        {
            string? cause = followsNewParent is null || row.Rule is { Grants: false }
                ? null
                : $"{AccessDeniedException.Cause(row.Rule, isHidden: false)} {followsNewParent} needs update on the "
                    + $"new {followsNewParent.Parent!.Entity.ShortName()}. If this row may come with it, use PartOf.";
            throw Refusal(row.Rule, cause: cause);
        }

        RequireWritable(fields);
    }

    /// <summary>Throws unless the WritableIf rules of these fields hold.</summary>
    public void RequireWritable(IEnumerable<string> fields)
    {
        foreach (string field in fields.Where(field => OptionalMembers.IsForFieldRules(field, type)))
        {
            if (type.Rules.JudgeField(RuleKind.WritableIf, field, Holds) is { Allowed: false } verdict)
            {
                throw Refusal(
                    verdict.Rule, field, access == Access.Create ? UnknowableDefault(field, verdict.Rule) : null);
            }
        }
    }

    /// <summary>
    /// A row that its discriminator puts into this type must not get past what only this type asks of new rows.
    /// </summary>
    public void RequireEntryInto(ProtectedType from)
    {
        bool IsNewToRow(MappedRule rule) => from.Rules.All(known => known.Declared != rule.Declared);

        IEnumerable<MappedRule> demands =
            type.Rules.Where(rule => !rule.Grants && rule.Governs(Access.Create) && IsNewToRow(rule));
        foreach (MappedRule rule in demands)
        {
            if (onNewRow(rule) == rule.OutcomeAgainstActor)
            {
                throw Refusal(rule.Declared);
            }
        }

        if (type.Policy.Stamps.Except(from.Policy.Stamps).FirstOrDefault() is { } skipped)
        {
            throw Refusal(
                rule: null,
                skipped.Field,
                $"it was saved as a {from.Entity.ShortName()}, which would leave this stamp unset. "
                + $"Add a {type.Entity.ShortName()} instead.");
        }
    }

    /// <summary>The outcome that counts: on the new row, on the stored one, or on both.</summary>
    public bool? Holds(MappedRule rule)
    {
        if (before?.OutcomeOf(rule) is not { } onStoredRow)
        {
            return onNewRow(rule);
        }

        if (rule.IsBeforeChange)
        {
            return onStoredRow;
        }

        return rule.Kind == RuleKind.WritableIf ? onStoredRow & onNewRow(rule) : onNewRow(rule);
    }

    private AccessDeniedException Refusal(Rule? rule, string? field = null, string? cause = null) =>
        new(type.Entity.ClrType, access, field, rule, isHidden: false, cause)
        {
            Decision = type.Rules.Explain(access, Holds, field),
        };

    private string? UnknowableDefault(string field, Rule? rule)
    {
        if (type.FindColumn(field) is not { } column
            || (type.Blank is not null
                && column.Same(column.ValueIn(type.Blank), column.ValueIn(Blanks.Of(type.Entity.ClrType)))))
        {
            return null;
        }

        return $"refused by {rule}, because a new object has no fixed value there to compare with. "
            + "Fill the field with StampOnCreate, or give it a fixed default and the class a "
            + "parameterless constructor.";
    }
}
