using Behalf.Conditions;

namespace Behalf.EntityFrameworkCore.Model;

/// <summary>
/// Some rules, of which at least one must come out in the actor's favour. An access is allowed where all its clauses
/// are met.
/// </summary>
internal sealed class Clause(MappedRule[] rules)
{
    public MappedRule[] Rules => rules;

    /// <summary>One clause for each Require and Deny of a single access.</summary>
    public static IEnumerable<Clause> DemandsOf(ProtectedType type, Access part) =>
        type.Rules.Where(rule => rule.Governs(part) && !rule.Grants).Select(rule => new Clause([rule]));

    /// <summary>The rules that grant a single access.</summary>
    public static Clause GrantsOf(ProtectedType type, Access part) =>
        new([.. type.Rules.Where(rule => rule.Governs(part) && rule.Grants)]);

    public static IEnumerable<Clause> Of(ProtectedType type, Access[] parts) =>
        parts.SelectMany(part => DemandsOf(type, part).Append(GrantsOf(type, part)));

    /// <summary>An update of just these fields, each of which an AllowUpdateOf may grant.</summary>
    public static IEnumerable<Clause> OfUpdate(ProtectedType type, string[] fields)
    {
        MappedRule[] ofAll = GrantsOf(type, Access.Update).Rules;
        IEnumerable<Clause> ofFields = fields.Select(field =>
            new Clause([.. ofAll, .. type.Rules.FieldGrants.Where(rule => rule.Declared.Names(field))]));
        return
        [
            .. Of(type, [Access.Read]),
            .. DemandsOf(type, Access.Update),
            .. ofFields.DefaultIfEmpty(new([.. ofAll, .. type.Rules.FieldGrants])),
        ];
    }

    /// <summary>
    /// Leaves out each clause that another implies, as the grants of an update often do those of a read.
    /// </summary>
    public static List<Clause> Fewest(IEnumerable<Clause> clauses)
    {
        List<Clause> kept = [];
        foreach (Clause clause in clauses)
        {
            if (!kept.Exists(earlier => earlier.Implies(clause)))
            {
                kept.RemoveAll(clause.Implies);
                kept.Add(clause);
            }
        }

        return kept;
    }

    /// <summary>The places of its rules, which tell it from the other clauses of its type.</summary>
    public override string ToString() => string.Join('|', rules.Select(rule => rule.Ordinal));

    private static bool Implies(MappedRule rule, MappedRule other)
    {
        if (rule == other)
        {
            return true;
        }

        // A parent that allows any access can be read.
        return rule.Condition is Condition.Follows follows
            && other.Condition is Condition.Follows weaker
            && rule.Parent == other.Parent
            && !weaker.Access.WithRead.Except(follows.Access.WithRead).Any();
    }

    private bool Implies(Clause other) =>
        Array.TrueForAll(rules, rule => Array.Exists(other.Rules, theirs => Implies(rule, theirs)));
}
