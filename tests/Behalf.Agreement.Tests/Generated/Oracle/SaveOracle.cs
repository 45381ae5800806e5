namespace Behalf.Agreement.Tests.Generated;

internal enum Expectation
{
    Lands,
    Refused,

    /// <summary>The rules allow it, but the manual says that Behalf may be unable to tell.</summary>
    MayBeRefused,

    /// <summary>Plain EF Core cannot make this write either.</summary>
    Fails,
}

/// <summary>Judges a write by the rows before it, and the rows after plain EF Core has made it.</summary>
internal sealed class SaveOracle(RuleBook book, Write write, World before, World after)
{
    private Mapping Mapping => before.Mapping;

    /// <summary>The rows whose update is a soft delete.</summary>
    public IEnumerable<RowState> SoftDeleted => write.Steps
        .Where(step => step.Act == Act.Update && UpdateOf(new(book, write.Caller), step).IsSoftDelete)
        .Select(step => Stored(step).Row!);

    /// <summary>The rows that a bulk call writes. It passes over those that do not allow it.</summary>
    public static RowState[] Reach(BulkWrite bulk, World world, Evaluator rules)
    {
        bool Reaches(Place row) => bulk.Call switch
        {
            BulkCall.ExecuteUpdate => rules.AllowsUpdateOf([bulk.Field], row, Form.BulkFieldGrant) && rules.AllowsChange(row, row),
            BulkCall.UpdateEach => rules.AllowsUpdateOf(Equals(row.Row![bulk.Field], bulk.Value) ? [] : [bulk.Field], row),
            _ => rules.Allows(Access.Delete, row),
        };

        return [.. world.Of(bulk.Kind).Where(row => Equals(row["Size"], bulk.Size) && Reaches(new(row, world)))];
    }

    public Expectation Judge()
    {
        if (!AllowsAll(new(book, write.Caller)))
        {
            return Expectation.Refused;
        }

        bool isCertain = AllowsAll(new(book, new Asker(write.Caller), wary: true)) && !write.Steps.Any(MayBeRefused)
            && !BulkMayBeRefused();
        return isCertain ? Expectation.Lands : Expectation.MayBeRefused;
    }

    /// <summary>The forms that have decided the write, each with whether it let the write or a row of it in.</summary>
    public IEnumerable<(Form Form, bool LetsIn)> Decisions(Form? only = null)
    {
        if (BulkMayBeRefused())
        {
            return [];
        }

        var who = new Asker(write.Caller);
        int actual = RowsWritten(who);
        return (
            from form in who.Met.Where(form => form == (only ?? form))
            from outcome in (bool[])[false, true]
            let supposed = RowsWritten(new(write.Caller, new(form, outcome)) { Afterwards = after })
            where supposed != actual
            select (form, actual > supposed)).Distinct();
    }

    private int RowsWritten(Asker who)
    {
        var rules = new Evaluator(book, who);
        if (write.Bulk is { IsOneStatement: true } bulk)
        {
            return Reach(bulk, before, rules).Length;
        }

        return AllowsAll(rules) ? write.Steps.Count : 0;
    }

    private bool AllowsAll(Evaluator rules) => write.Steps.All(step => step.Act switch
    {
        Act.Create => AllowsCreate(rules, step),
        Act.Update => AllowsUpdate(rules, step),
        _ => rules.Allows(Access.Delete, Stored(step)),
    });

    private bool AllowsCreate(Evaluator rules, Step step)
    {
        // Where a review shares its doc's table, adding one overwrites the one that is there.
        if (Stored(step).Row is not null && !rules.Allows(Access.Update, Stored(step))
            && !rules.Allows(Access.Delete, Stored(step)))
        {
            return false;
        }

        Place created = AsItWillBe(step);
        return rules.Allows(Access.Create, created)
            && GivenFields(step, created.Row!).All(field => rules.AllowsField(Verb.WritableIf, field, created))
            && rules.MayNameParent(created);
    }

    private bool AllowsUpdate(Evaluator rules, Step step)
    {
        // UpdateEachAsync saves only the rows that it has changed.
        UpdateOracle update = UpdateOf(rules, step);
        return (write.Bulk is { Call: BulkCall.UpdateEach } && update.ChangesNothing)
            || update.Allows(() => rules.Who.Outcome(Form.SoftCascade, GoesWithParent(rules, step)));
    }

    private bool GoesWithParent(Evaluator rules, Step child) =>
        (child.Kind.Parent == Kind.Doc || Mapping.OnDelete == DeleteBehavior.Cascade)
        && write.Steps.Any(step =>
            step.Act == Act.Update && Stored(step).Row!.Is(Stored(child).Parent.Row) && UpdateOf(rules, step).IsSoftDelete);

    private UpdateOracle UpdateOf(Evaluator rules, Step step) => new(book, rules, Stored(step), AsItWillBe(step));

    /// <summary>
    /// The fields of a new row that differ from a new object's, other than by a default of the database.
    /// </summary>
    private IEnumerable<string> GivenFields(Step step, RowState created)
    {
        bool IsBlank(string field, object? value) => Fields.Same(value, Fields.BlankOf(field, Mapping));
        bool IsDefaulted(string field) =>
            field is "Rank" or "Size" && (!step.Values.TryGetValue(field, out object? given) || IsBlank(field, given));
        return created.Values.Keys.Where(field => !IsBlank(field, created[field]) && !IsDefaulted(field));
    }

    private bool MayBeRefused(Step step)
    {
        if (Stored(step).Row is not { } stored)
        {
            return false;
        }

        bool overwrites = step.Act == Act.Create;
        bool isOfAnotherType = step.Type != stored.Type;
        bool movesCreationStamp = book.Stamps(stored.Type) && book.Mentions("CreatedBy")
            && step.Values.TryGetValue("CreatedBy", out object? creator) && !Fields.Same(creator, stored["CreatedBy"]);
        bool blanksClosedField = Corrections.BlankedHiddenFields(book, write.Caller, step, before)
            .Any(field => !new Evaluator(book, write.Caller).AllowsField(Verb.WritableIf, field, Stored(step)));
        return overwrites || isOfAnotherType || movesCreationStamp || blanksClosedField;
    }

    /// <summary>ExecuteUpdate and ExecuteDelete are refused where they might skip history, a stamp or a check.</summary>
    private bool BulkMayBeRefused()
    {
        IEnumerable<PolicyPlan> PoliciesOf(IEnumerable<Kind> kinds) =>
            book.Policies.Where(policy => kinds.Contains(Kind.Of(policy.Type)));

        return write.Bulk switch
        {
            { Call: BulkCall.ExecuteDelete } bulk =>
                PoliciesOf(bulk.Kind.WithDescendants).Any(policy => policy.KeepsHistory),
            { Call: BulkCall.ExecuteUpdate } bulk => book.Mentions(bulk.Field)
                || PoliciesOf([bulk.Kind]).Any(policy => MayRefuse(policy, bulk)),
            _ => false,
        };
    }

    private bool MayRefuse(PolicyPlan policy, BulkWrite bulk)
    {
        bool skipsHistory = policy.KeepsHistory && !(bulk.Field == "Hits" && book.TrimsHistory(policy.Type));
        bool canStamp = policy.Rules.Any(rule => rule.Verb == Verb.AllowUpdateOf && rule.Covers(bulk.Field))
            && !book.Mentions("UpdatedBy")
            && !(bulk.Kind == Kind.Project && Mapping.ProjectIsSplit);
        bool runsAppsCode = !write.Caller.IsSystem && policy.Rules.Any(rule => book.Mentions(rule, "IsNear"));
        return skipsHistory || (policy.Stamps && !canStamp) || runsAppsCode;
    }

    private Place Stored(Step step) => new(before.Find(step.Kind, step.Id), before);

    private Place AsItWillBe(Step step)
    {
        RowState row = after.Find(step.Kind, step.Id)
            ?? throw new InvalidOperationException($"Plain EF Core lost the row of {step}.");
        return new(row, after, (row, before));
    }
}
