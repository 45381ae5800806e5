using System.Runtime.CompilerServices;
using Behalf.AspNetCore.Framework;
using Behalf.Policies;
using Behalf.Rules;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.Authorization.Rows;

/// <summary>
/// Answers for the current actor from memory where it can, and from the database where a relation decides.
/// </summary>
internal sealed class RowDecisions(
    IPolicies policies, PolicySet rules, IServiceScopeFactory scopes, IRowDatabase? database = null)
{
    private static readonly ConditionalWeakTable<object, object?> Unsaved = [];

    /// <summary>Whether the row is one that was given its stamps for a form, and is not stored.</summary>
    public static bool IsUnsaved(object row) => Unsaved.TryGetValue(row, out _);

    /// <summary>Null where only the database can tell.</summary>
    public bool? InMemory(Access access, object row)
    {
        if (rules.Find(row.GetType()) is { } type && Current.Require(type.Type) is { IsSystem: false } current)
        {
            return type.Allows(access, current.Actor, row);
        }

        return policies.Can(access, row);
    }

    public async ValueTask<bool> CanAsync(Access access, object row, HttpContext? http) =>
        (await CanEachAsync(access, [row], http))[0];

    public async ValueTask<bool[]> CanEachAsync(Access access, IReadOnlyList<object> rows, HttpContext? http)
    {
        bool?[] answers = [.. rows.Select(row => InMemory(access, row))];
        var undecided = rows.Index().Where(row => answers[row.Index] is null).GroupBy(row => row.Item.GetType());
        foreach (var sameType in undecided)
        {
            IReadOnlyList<bool> asked = await AskDatabaseAsync(access, [.. sameType.Select(row => row.Item)], http);
            foreach (((int index, _), bool allowed) in sameType.Zip(asked))
            {
                answers[index] = allowed;
            }
        }

        return Array.ConvertAll(answers, answer => answer == true);
    }

    /// <summary>The refusal, or null if the access is allowed.</summary>
    public async ValueTask<AccessDeniedException?> RefusalAsync(Access access, object row, HttpContext? http)
    {
        if (await CanAsync(access, row, http))
        {
            return null;
        }

        Decision decision = policies.Explain(access, row);
        Rule? refusing = decision.Rules.FirstOrDefault(Refuses)?.Rule
            ?? decision.Rules.Select(outcome => outcome.Rule)
                .FirstOrDefault(rule => rule is { Grants: true, Reason: not null } && access.Parts.Any(rule.Governs));
        return new(row.GetType(), access, null, refusing, await IsHiddenAsync(access, row, http))
        {
            Decision = decision,
        };
    }

    /// <summary>Whether a blank row could be created. A rule that needs the database is left to the save.</summary>
    public bool MayCreate(Access access, Type type)
    {
        if (access != Access.Create)
        {
            throw new InvalidOperationException(
                "A type stands for a new row, on which only create can be judged. "
                + $"To judge {access}, name a {type.Name}.");
        }

        return InMemory(access, Blank(type)) != false;
    }

    /// <summary>A new row with the actor's stamps, as a save would judge it.</summary>
    public object Blank(Type type) => Stamped(MemberPath.Blank(type));

    /// <summary>Gives a new row the actor's stamps, which its field rules may read.</summary>
    public TRow Stamped<TRow>(TRow row)
        where TRow : class
    {
        Unsaved.AddOrUpdate(row, null);
        if (Current.Capture().Actor is not { } actor)
        {
            return row;
        }

        foreach (Stamp stamp in rules.Find(row.GetType())?.Stamps ?? [])
        {
            if (stamp.FromActor is not null && MemberPath.Find(row.GetType(), stamp.Field) is { CanSet: true } member)
            {
                member.Set(row, stamp.FromActor(actor));
            }
        }

        return row;
    }

    public bool HasFieldRules(Type type, string field) =>
        rules.Find(type) is { } found
        && found.Rules.Any(rule => rule.Field is not null && FieldPath.Overlap(rule.Field, field));

    public bool HasFieldGrants(Type type) => rules.Find(type) is { Rules.FieldGrants: [_, ..] };

    /// <summary>Whether AllowUpdateOf lets the actor change some fields of a stored row, but not this one.</summary>
    public bool IsOutsideGrant(object row, string field)
    {
        if (rules.Find(row.GetType()) is not { } type || Current.Require(type.Type) is not { IsSystem: false } current)
        {
            return false;
        }

        bool? Holds(ObjectRule rule) => rule.HoldsOn(row, current.Actor);
        return type.Rules.JudgeUpdateOf([], Holds).Allowed != false
            && type.Rules.JudgeUpdateOf([field], Holds).Allowed == false;
    }

    /// <summary>Null where only the database can tell.</summary>
    public bool? JudgeField(RuleKind kind, object row, string field)
    {
        if (rules.Find(row.GetType()) is not { } type || Current.Require(type.Type) is not { IsSystem: false } current)
        {
            return true;
        }

        return type.Rules.JudgeField(kind, field, rule => rule.HoldsOn(row, current.Actor)).Allowed;
    }

    /// <summary>Whether it is a Deny that holds, or a Require that does not.</summary>
    private static bool Refuses(RuleOutcome outcome) =>
        !outcome.Rule.Grants && outcome.Holds == (outcome.Rule.Kind == RuleKind.Deny);

    /// <summary>Whether a row to which this access was refused is one that the actor cannot read.</summary>
    private async ValueTask<bool> IsHiddenAsync(Access refused, object row, HttpContext? http)
    {
        if (refused == Access.Create)
        {
            return false;
        }

        return refused == Access.Read || !await CanAsync(Access.Read, row, http);
    }

    private async Task<IReadOnlyList<bool>> AskDatabaseAsync(Access access, object[] rows, HttpContext? http)
    {
        if (database is null)
        {
            throw new InvalidOperationException(
                $"The answer for this {rows[0].GetType().Name} depends on a relation, so the database must be asked. "
                + "Call AddBehalf<TActor>().AddDatabaseChecks(), from Behalf.AspNetCore.EntityFrameworkCore.");
        }

        if (http is not null)
        {
            return await database.CanEachAsync(http.RequestServices, access, rows, http.RequestAborted);
        }

        // The context of a new DI scope tracks no other actor's rows.
        await using AsyncServiceScope scope = scopes.CreateAsyncScope();
        return await database.CanEachAsync(scope.ServiceProvider, access, rows, CancellationToken.None);
    }
}
