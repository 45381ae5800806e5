using Behalf.AspNetCore.Controllers.Input;
using Behalf.EntityFrameworkCore.Model;
using Behalf.EntityFrameworkCore.Storage;
using Behalf.Policies;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.AspNetCore.EntityFrameworkCore.Checks;

/// <summary>All that the current actor may do to one stored row, field by field.</summary>
internal sealed class RowRights
{
    /// <summary>The rights of system, and those to a row that has no policy.</summary>
    public static readonly RowRights All = new(null, _ => null);

    private readonly RuleSet<ObjectRule>? _rules;
    private readonly Func<ObjectRule, bool?> _holds;

    private RowRights(RuleSet<ObjectRule>? rules, Func<ObjectRule, bool?> holds) => (_rules, _holds) = (rules, holds);

    /// <summary>The rights to each row, with at most one query for each type.</summary>
    /// <param name="db">The context.</param>
    /// <param name="rows">The rows.</param>
    /// <param name="asLoaded">Whether the objects' own values may decide, as they may for what a page offers.</param>
    /// <param name="cancellationToken">Cancels the queries.</param>
    public static async Task<Dictionary<object, RowRights>> OfEachAsync(
        DbContext db, IEnumerable<object> rows, bool asLoaded, CancellationToken cancellationToken)
    {
        Dictionary<object, RowRights> rights = new(ReferenceEqualityComparer.Instance);
        ModelRules model = ModelRules.Of(db);
        foreach (IGrouping<IEntityType, object> alike in rows.GroupBy(row =>
            db.Model.FindRuntimeEntityType(row.GetType())!))
        {
            if (model.For(alike.Key) is not { } type
                || Current.Require(alike.Key.ClrType) is not { IsSystem: false } current)
            {
                alike.ToList().ForEach(row => rights[row] = All);
                continue;
            }

            RuleSet<ObjectRule> rules = type.Policy.Rules;
            if (alike.Key.FindPrimaryKey() is not { } key
                || (asLoaded && alike.All(row => rules.All(rule => rule.HoldsOn(row, current.Actor) is not null))))
            {
                alike.ToList().ForEach(row => rights[row] = new(rules, rule => rule.HoldsOn(row, current.Actor)));
                continue;
            }

            RowKey[] keys =
            [
                .. alike.Select(db.Entry).Select(row => RowKey.Of(key, part => row.Property(part).CurrentValue)),
            ];
            Dictionary<RowKey, JudgedRow> stored =
                await new StoredRows(new(new(db, Async: true, cancellationToken), model, forSave: false))
                    .JudgeAsync(type, keys);
            foreach ((object row, RowKey rowKey) in alike.Zip(keys))
            {
                rights[row] = new(rules, rule => OutcomeIn(stored.GetValueOrDefault(rowKey)?.Outcomes, rule));
            }
        }

        return rights;
    }

    public bool Allow(Access access) => _rules is null || _rules.Judge(access, _holds).Allowed == true;

    /// <summary>Whether the row may be updated, or at least one of the fields that a form can send.</summary>
    public bool AllowEditOf(InputList input)
    {
        // A function may set any field.
        IEnumerable<string[]> edits = input.Apply is not null
            ? [[]]
            : input.Fields.Select(field => field.Path).Concat(input.Relations.Select(relation => relation.Path))
                .Select(path => new[] { path });
        return Allow(Access.Update) || edits.Any(fields => _rules!.JudgeUpdateOf(fields, _holds).Allowed == true);
    }

    /// <summary>Whether nothing in the row as it is stored keeps the field from being changed.</summary>
    public bool AllowWriteOf(string field) => _rules is null || _rules.JudgeWriteOf(field, _holds).Allowed != false;

    /// <summary>Whether the field rules of a collection let a link to this row be made or removed.</summary>
    public bool AllowLinkBy(string collection) =>
        _rules is null || _rules.JudgeField(RuleKind.WritableIf, collection, _holds).Allowed != false;

    private static bool? OutcomeIn(RuleOutcomes? outcomes, ObjectRule rule) =>
        outcomes?.Type.Rules.FirstOrDefault(mapped => mapped.Declared == rule.Declared) is { } own
            ? outcomes.Of(own)
            : null;
}
