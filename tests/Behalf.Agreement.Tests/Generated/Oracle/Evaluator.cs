namespace Behalf.Agreement.Tests.Generated;

/// <summary>The manual's account of what rules mean, for one caller, in the plainest code.</summary>
/// <param name="book">The rules.</param>
/// <param name="who">Who asks.</param>
/// <param name="wary">Whether the rules that the manual says may go against the actor in a save do so.</param>
internal sealed class Evaluator(RuleBook book, Asker who, bool wary = false)
{
    public Evaluator(RuleBook book, Caller caller)
        : this(book, new Asker(caller))
    {
    }

    public Asker Who => who;

    public bool IsWary => wary;

    public bool Allows(Access access, RowState row, World world) => Allows(access, new Place(row, world));

    public bool Allows(Access access, Place place) =>
        place.Row is { } row && Allows(access, row.Type, (rule, part) => Holds(rule, place, part));

    /// <summary>
    /// Every Require holds, some grant holds and no Deny holds. Every access but create needs read as well.
    /// </summary>
    public bool Allows(Access access, Type type, Func<RulePlan, Access, bool> holds, Func<bool>? orGranted = null)
    {
        if (who.Caller.IsSystem || !book.Protects(type))
        {
            return true;
        }

        RulePlan[] rules = [.. book.RulesOf(type).Where(rule => Governs(rule, access))];
        return rules.Where(rule => rule.Verb == Verb.Require).All(rule => holds(rule, access))
            && (rules.Where(rule => rule.Grants).Any(rule => holds(rule, access)) || orGranted?.Invoke() == true)
            && !rules.Where(rule => rule.Verb == Verb.Deny).Any(rule => holds(rule, access))
            && (access == Access.Read || access == Access.Create || Allows(Access.Read, type, holds));
    }

    /// <summary>
    /// AllowUpdateOf rules stand in for an Allow if they cover every changed field, and at least one holds.
    /// </summary>
    public bool AllowsUpdateOf(string[] changed, Type type, Func<RulePlan, Access, bool> holds, Form form = Form.FieldGrant)
    {
        bool AreGranted()
        {
            RulePlan[] grants = book.RulesOf(type, Verb.AllowUpdateOf);
            RulePlan[] holding = [.. grants.Where(rule => holds(rule, Access.Update))];
            return grants.Length > 0
                && who.Outcome(form, holding.Length > 0 && changed.All(field => holding.Any(rule => rule.Covers(field))));
        }

        return Allows(Access.Update, type, holds, AreGranted);
    }

    public bool AllowsUpdateOf(string[] changed, Place place, Form form = Form.FieldGrant) =>
        AllowsUpdateOf(changed, place.Row!.Type, (rule, access) => Holds(rule, place, access), form);

    public bool AllowsChange(Place was, Place now) => who.Caller.IsSystem
        || book.RulesOf(was.Row!.Type, Verb.RequireOfChange)
            .All(rule => who.Outcome(Form.ChangeRule, Holds(rule, now with { Was = was }, Access.Update)));

    public bool AllowsField(Verb verb, string field, Place place) => who.Caller.IsSystem
        || book.RulesOf(place.Row!.Type, verb).Where(rule => rule.Covers(field)).All(rule => Holds(rule, place, Access.Update));

    /// <summary>
    /// A new or changed foreign key must name a readable row or one added in the same save, unless a rule opens it.
    /// </summary>
    public bool MayNameParent(Place row)
    {
        if (row.Parent is { Row: null } or { Save: not null } || Allows(Access.Read, row.Parent))
        {
            return true;
        }

        RulePlan[] opening =
            [.. book.RulesOf(row.Row!.Type).Where(rule => rule.Verb is Verb.MayNameHiddenRow or Verb.MayNameHiddenRowIf)];
        return opening.Length > 0 && who.Outcome(Form.HiddenRow, opening.Any(rule => Holds(rule, row, Access.Update)));
    }

    /// <summary>The DeletedWhen rules that an update makes true.</summary>
    public RulePlan[] SoftDeletes(Place was, Place now) =>
    [
        .. book.RulesOf(was.Row!.Type, Verb.DeletedWhen)
            .Where(rule => !Holds(rule, was, Access.Delete) && Holds(rule, now, Access.Delete))
            .Where(_ => who.Outcome(Form.SoftDelete, true)),
    ];

    public bool Holds(RulePlan rule, Place place, Access access)
    {
        if (rule.Follows)
        {
            return Follows(rule, place, access);
        }

        bool against = rule.Verb == Verb.Deny;
        bool needsUser = rule.Verb is Verb.Allow or Verb.AllowUpdateOf or Verb.MayNameHiddenRowIf;
        if ((needsUser && who.Me is null) || (wary && IsInDoubt(rule, place)))
        {
            return against;
        }

        return rule.Clause.Holds(who, place, against);
    }

    private bool Governs(RulePlan rule, Access access) =>
        rule.FollowsForSome ? who.Outcome(Form.FollowForSome, rule.Governs(access)) : rule.Governs(access);

    /// <summary>Creating and deleting need update on the parent, and any other access needs the same there.</summary>
    private bool Follows(RulePlan rule, Place place, Access access)
    {
        bool parentAllows = Allows(access == Access.Create || access == Access.Delete ? Access.Update : access, place.Parent);
        if (rule.ByType ? who.Outcome(Form.FollowByType, parentAllows) : parentAllows)
        {
            return true;
        }

        return rule.Verb == Verb.PartOf && access == Access.Create && who.Outcome(Form.PartOf, place.HasNewParent);
    }

    /// <summary>
    /// A rule that reads a table, or comes back down from a parent, is asked before the write. That may be impossible if
    /// it goes through a new parent, if it also reads the row's own children or its owned and JSON members, or if the
    /// type uses TPT, TPC or entity splitting.
    /// </summary>
    private bool IsInDoubt(RulePlan rule, Place place)
    {
        if (place.Save is null || !(rule.Clause.ComesBackDown || book.Mentions(rule, "Rows()")))
        {
            return false;
        }

        (Kind kind, Mapping mapping) = (place.Row!.Kind, place.World.Mapping);
        bool spansTables = (kind == Kind.Doc && mapping.DocsSpanTables)
            || (kind == Kind.Project && mapping.ProjectIsSplit);
        bool readsJson = kind == Kind.Doc
            && ((mapping.Address == Embedding.ComplexJson && book.Mentions(rule, "doc.Address")) || book.Mentions(rule, "doc.Lines"));
        bool meetsNewParent = place.HasNewParent && book.Mentions(rule, $".{kind.Parent}");
        return meetsNewParent || rule.Clause.GoesDown || readsJson || spansTables;
    }
}
