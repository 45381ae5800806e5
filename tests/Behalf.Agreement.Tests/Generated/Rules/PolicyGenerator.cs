using static Behalf.Agreement.Tests.Generated.RulePlan;

namespace Behalf.Agreement.Tests.Generated;

/// <summary>Makes policies that allow about as much as they refuse.</summary>
internal sealed class PolicyGenerator(Dice dice, Mapping mapping, Features features)
{
    private static readonly Access[] Writes = [Access.Create, Access.Update, Access.Delete, RuleBook.Approve];

    // Some scenarios have no history or no stamps at all, since those keep ExecuteUpdate and ExecuteDelete from running.
    private readonly int _historyChance = features.Has(Form.PartOf) ? 90 : dice.Pick(0, 60, 100, 100);
    private readonly int _stampChance = dice.Pick(0, 40, 80);
    private readonly bool _protectsOrgs = dice.Chance(85);

    // Rules that stay on their row are what lets a save take the short route, so some scenarios have no others.
    private readonly bool _usesRelations = dice.Chance(60) && !features.IsPlain;

    private readonly bool _isStrict = dice.Chance(30);

    public RuleBook Roll()
    {
        List<PolicyPlan> policies = [.. Kind.All.Where(kind => _protectsOrgs || kind != Kind.Org).Select(PolicyOf)];
        if (mapping.Inheritance != Inheritance.None && dice.Chance(85))
        {
            ClauseGenerator clauses = Clauses();
            Type type = typeof(SecretDoc);
            List<RulePlan> rules =
                [Restriction(type, clauses), .. dice.Some(0, 1, () => Grant(type, clauses)), .. OfUpdates(type, clauses)];
            if (dice.Chance(50))
            {
                rules.Add(new(Verb.Require, clauses.Roll(type)));
            }

            policies.Add(new(type, rules, Stamps: false, dice.Chance(_historyChance)));
        }

        return new(policies) { IsStrict = _isStrict };
    }

    /// <summary>A field that the actor cannot read is not changed by them, unless a WritableIf is on it.</summary>
    private static RulePlan[] ImpliedByStrict(List<RulePlan> rules) =>
    [
        .. from readable in rules
           where readable.Verb == Verb.ReadableIf && !rules.Any(rule => rule.Verb == Verb.WritableIf && rule.Field == readable.Field)
           select readable with { Verb = Verb.WritableIf, BeforeChange = true, IsImplied = true },
    ];

    private ClauseGenerator Clauses() =>
        new(dice, mapping, features, reach: _usesRelations ? dice.Pick(0, 1, 2, 2, 3) : 0);

    private PolicyPlan PolicyOf(Kind kind)
    {
        ClauseGenerator clauses = Clauses();
        Type type = kind.Type;
        bool hasProtectedParent = kind.Parent is not null && (_protectsOrgs || kind.Parent != Kind.Org);
        RulePlan? follow = hasProtectedParent ? Follow(kind) : null;
        List<RulePlan> rules = follow is null ? [] : [follow];
        if (follow is null || follow.FollowsForSome)
        {
            Clause test = follow is null ? clauses.Roll(type).Or(clauses.Roll(type)) : clauses.Roll(type);
            rules.Add(new(Verb.Allow, test) { Accesses = Everything });
        }

        rules.AddRange(dice.Some(0, 1, () => new RulePlan(Verb.Allow, Atoms.IsBoss) { Accesses = Everything }));
        rules.AddRange(dice.Some(0, 2, () => Grant(type, clauses)));
        rules.AddRange(dice.Some(0, 2, () => Restriction(type, clauses)));
        rules.AddRange(
            dice.Some(0, 2, () => new RulePlan(Verb.WritableIf, clauses.Roll(type)) { Field = WritableField(kind) }));
        rules.AddRange(
            dice.Some(0, 1, () => new RulePlan(Verb.ReadableIf, clauses.OfColumns()) { Field = dice.Pick("Rank", "Title") }));
        rules.AddRange(_isStrict ? ImpliedByStrict(rules) : []);
        rules.AddRange(OfUpdates(type, clauses));
        if (hasProtectedParent && features.Roll(70, Form.HiddenRow))
        {
            rules.Add(new(Verb.Allow, clauses.Roll(type)) { Accesses = Everything });
            rules.AddRange(dice.Some(1, 2, () => HiddenRowGrant(kind, clauses)));
        }

        // Only where a parent can be created and not changed does it matter that its parts may come with it.
        if (kind.Children.Length > 0 && features.Roll(70, Form.PartOf))
        {
            rules.Add(new(Verb.Allow, clauses.Roll(type)) { Accesses = [Access.Create] });
            rules.Add(new(Verb.Deny, clauses.OfColumns()) { Accesses = [Access.Update] });
        }

        // Likewise, a parent must be hidden from someone who may write its child.
        if (kind.Children.Length > 0 && features.Roll(50, Form.HiddenRow))
        {
            rules.Add(new(Verb.Deny, clauses.OfColumns().And(clauses.OfColumns().Not())) { Accesses = [Access.Read] });
        }

        bool keepsHistory = dice.Chance(_historyChance);
        bool trimsHistory = keepsHistory && features.Roll(90, Form.BulkFieldGrant);
        return new(type, rules, dice.Chance(_stampChance), keepsHistory) { TrimsHistory = trimsHistory };
    }

    private RulePlan? Follow(Kind kind)
    {
        bool isFeatured = features.Has(Form.PartOf, Form.FollowByType, Form.FollowForSome);
        if (!(isFeatured ? dice.Chance(65) : _usesRelations && dice.Chance(30)))
        {
            return null;
        }

        bool byType = !mapping.HasNavigationUp(kind) || features.Roll(70, Form.FollowByType);
        if (features.Roll(features.Has(Form.FollowForSome) ? 50 : 85, Form.PartOf))
        {
            return new(Verb.PartOf, Clause.Always) { Accesses = Everything, ByType = byType };
        }

        Access[] some = dice.Chance(75) ? [Access.Read, .. dice.Some(0, 2, () => dice.Pick(Writes)).Distinct()] : SomeWrites();
        return new(Verb.Follow, Clause.Always)
        {
            Accesses = features.Roll(90, Form.FollowForSome) ? some : Everything,
            ByType = byType,
        };
    }

    private RulePlan Grant(Type type, ClauseGenerator clauses)
    {
        bool toAnyone = dice.Chance(30);
        Access[] accesses = dice.Chance(60) ? [Access.Read, .. SomeWrites()] : SomeWrites();
        return new(toAnyone ? Verb.AllowAnyone : Verb.Allow, clauses.Roll(type, toAnyone ? Sees.Passes : Sees.Actor))
        {
            Accesses = accesses,
            BeforeChange = accesses.Contains(Access.Update) && dice.Chance(30),
        };
    }

    private RulePlan Restriction(Type type, ClauseGenerator clauses)
    {
        if (dice.Chance(25))
        {
            return new(Verb.Require, clauses.Roll(type).Or(clauses.Roll(type))) { BeforeChange = dice.Chance(20) };
        }

        if (dice.Chance(15))
        {
            return new(Verb.Deny, clauses.Roll(type).And(clauses.Roll(type))) { Accesses = [Access.Read] };
        }

        Access[] accesses = SomeWrites();
        return new(Verb.Deny, clauses.Roll(type)) { Accesses = accesses, BeforeChange = accesses.Contains(Access.Update) && dice.Chance(30) };
    }

    /// <summary>The rules that look at what an update changes, each with what gives it something to decide.</summary>
    private IEnumerable<RulePlan> OfUpdates(Type type, ClauseGenerator clauses)
    {
        if (features.Roll(70, Form.FieldGrant, Form.BulkFieldGrant))
        {
            yield return new(Verb.Allow, clauses.Roll(type).Or(clauses.Roll(type))) { Accesses = [Access.Read] };
            yield return FieldGrant(type, clauses, "Hits");
            if (dice.Chance(60))
            {
                yield return FieldGrant(type, clauses, AnyField(type));
            }
        }

        if (features.Roll(70, Form.ChangeRule))
        {
            yield return new(Verb.RequireOfChange, clauses.OfChange(type));
        }

        if (features.Roll(type == typeof(SecretDoc) ? 30 : 90, Form.SoftDelete, Form.SoftCascade))
        {
            RulePlan deletion = Atoms.SoftDelete(dice, type, mapping) with { Named = [.. dice.Some(0, 2, () => AnyField(type))] };
            yield return deletion;
            yield return new(dice.Pick(Verb.Allow, Verb.Deny), clauses.Roll(type)) { Accesses = [Access.Delete] };
            if (dice.Chance(30))
            {
                yield return new(Verb.Deny, deletion.Clause.And(clauses.Roll(type))) { Accesses = [Access.Read] };
            }
        }
    }

    private RulePlan FieldGrant(Type type, ClauseGenerator clauses, string field) => new(Verb.AllowUpdateOf, clauses.Roll(type))
    {
        Named = dice.Chance(50) ? [field] : [field, AnyField(type)],
        BeforeChange = dice.Chance(25),
    };

    private RulePlan HiddenRowGrant(Kind kind, ClauseGenerator clauses)
    {
        string field = mapping.HasNavigationUp(kind) && dice.Chance(40) ? kind.Parent!.Name : mapping.ForeignKeyFields(kind)[0];
        return dice.Chance(15)
            ? new(Verb.MayNameHiddenRow, Clause.Always) { Field = field }
            : new(Verb.MayNameHiddenRowIf, clauses.Roll(kind.Type)) { Field = field };
    }

    private Access[] SomeWrites() => [.. dice.Some(1, 3, () => dice.Pick(Writes)).Distinct()];

    private string AnyField(Type type) => dice.Chance(20) ? dice.Pick("Flag", "Stage") : WritableField(Kind.Of(type));

    private string WritableField(Kind kind)
    {
        List<string> fields = ["OwnerId", "Rank", "Size", "Title", "Price", "Tenant"];
        if (!kind.SharesParentKey)
        {
            fields.AddRange(mapping.ForeignKeyFields(kind).Take(1));
        }

        if (kind == Kind.Doc && mapping.Address != Embedding.None)
        {
            fields.AddRange("Address", "Address", "Address.City", "Address.City");
        }

        if (kind == Kind.Doc && mapping.Lines != Embedding.None)
        {
            fields.AddRange("Lines", "Lines", "Lines");
        }

        return dice.Pick(fields);
    }
}
