using CsCheck;

namespace Behalf.Agreement.Tests;

/// <summary>Generated rules, and the naive reference evaluator for them.</summary>
public sealed record RuleSet(Formula[] Requires, Formula[] AllowsRead, Formula[] AllowsUpdate, Formula[] Denies, bool OpenToAnyone)
{
    public static Gen<RuleSet> Any { get; } = Gen.Select(
        Formula.Any(2).Array[0, 1], Formula.Any(2).Array[0, 3], Formula.Any(2).Array[0, 2], Formula.Any(2).Array[0, 1], Gen.Bool,
        (requires, reads, updates, denies, open) => new RuleSet(requires, reads, updates, denies, open));

    public bool Allows(User? me, Ticket ticket, Access access)
    {
        bool Granted(Formula[] allows) => me is not null && allows.Any(rule => rule.Meaning(me, ticket, false));
        return Requires.All(rule => rule.Meaning(me, ticket, false))
            && !Denies.Any(rule => rule.Meaning(me, ticket, true))
            && (Granted(AllowsRead) || (OpenToAnyone && ticket.Secret != true))
            && (access == Access.Read || Granted(AllowsUpdate));
    }

    public override string ToString() =>
        string.Join('\n', new[] { Requires, AllowsRead, AllowsUpdate, Denies }.Select(rules => $"[{string.Join<Formula>("; ", rules)}]"));
}

public sealed class TicketPolicy : Policy<User, Ticket>
{
    public TicketPolicy(RuleSet rules)
    {
        Array.ForEach(rules.Requires, rule => Require(rule.Test));
        Array.ForEach(rules.AllowsRead, rule => Allow(Access.Read, rule.Test));
        Array.ForEach(rules.AllowsUpdate, rule => Allow(Access.Update, rule.Test));
        Array.ForEach(rules.Denies, rule => Deny(Access.Read, rule.Test));
        AllowAnyone(Access.Read, t => rules.OpenToAnyone && t.Secret != true);
        KeepHistory();
    }
}
