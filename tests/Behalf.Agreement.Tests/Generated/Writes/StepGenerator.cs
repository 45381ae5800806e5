namespace Behalf.Agreement.Tests.Generated;

/// <summary>Makes one caller's changes to single rows of the world as it stands.</summary>
internal sealed class StepGenerator(Dice dice, RuleBook book, Caller caller, World world)
{
    private readonly ValueGenerator _values = new(dice, world.Mapping);
    private readonly Evaluator _rules = new(book, caller);

    private Mapping Mapping => world.Mapping;

    /// <summary>Mostly a row that the caller has the access to, so that the rest of the write decides.</summary>
    public RowState? PickRow(IEnumerable<RowState> rows, Access access)
    {
        RowState[] all = [.. rows];
        RowState[] allowed = dice.Chance(75) ? [.. all.Where(row => AllowsAsBaseType(access, row))] : [];
        return all.Length == 0 ? null : dice.Pick(allowed.Length > 0 ? allowed : all);
    }

    public Step Create(Kind kind, int id, int? parentId, bool parentIsNew)
    {
        Type type = kind == Kind.Doc && Mapping.Inheritance != Inheritance.None && dice.Chance(45)
            ? typeof(SecretDoc)
            : kind.Type;
        int share = caller.IsSystem ? 90 : dice.Pick(25, 70);
        return new(Act.Create, parentIsNew || dice.Chance(50) ? Way.Loaded : Way.Stub, type, id)
        {
            Values = _values.FieldsOf(type).Where(_ => dice.Chance(share)).ToDictionary(field => field, _values.For),
            ParentId = parentId,
        };
    }

    public Step Update(RowState row, int moveChance)
    {
        Step step = Begin(
            Act.Update,
            row,
            dice.Pick(Way.Loaded, Way.Loaded, Way.LoadedByCaller, Way.Stub, Way.Forged, Way.Posted));
        if (step.Way == Way.Posted)
        {
            BlankHiddenFields(step, row);
        }

        if (row.Kind.Parent is not null && !row.Kind.SharesParentKey && dice.Chance(moveChance) && Move(step, row) is { } move)
        {
            return move;
        }

        // A posted copy may change nothing. Two changes to the address could cancel out, so it gets one.
        List<string> fields = dice.Some(step.Way == Way.Posted ? 0 : 1, 2, () => FieldToChange(step.Type));
        foreach (string field in fields.DistinctBy(field => field.Split('.')[0]))
        {
            step.Values[field] = _values.Unlike(field, Held(step, row, field), row[field]);
        }

        return WithRealChangeForSystem(step, row);
    }

    /// <summary>
    /// Marks a row as deleted, and often its children too. One of those may only claim to be its child. Empty if the
    /// row has no DeletedWhen, or has the mark already.
    /// </summary>
    public List<Step> SoftDelete(RowState row, RowState? claimedParent = null)
    {
        if (book.RulesOf(row.Type, Verb.DeletedWhen) is not [_, ..] rules)
        {
            return [];
        }

        RulePlan rule = dice.Pick(rules);
        Way way = dice.Pick(Way.Loaded, Way.Loaded, Way.LoadedByCaller, Way.Stub, Way.Forged, Way.Posted);
        Step step = Begin(Act.Update, row, claimedParent is null ? way : Way.Forged);
        if (Fields.Same(rule.Mark, Held(step, row, rule.Field!)) || rule.Clause.Holds(_rules.Who, new(row, world), false))
        {
            return [];
        }

        foreach ((string field, object? value) in claimedParent is null ? [] : Mapping.KeyIn(Mapping.ForeignKeyFields(row.Kind), claimedParent.Id))
        {
            step.Claimed[field] = value;
        }

        step.Values[rule.Field!] = rule.Mark;
        foreach (string field in _values.FieldsOf(step.Type).Where(field => dice.Chance(rule.Covers(field) ? 40 : 3)))
        {
            if (step.Values.Keys.All(other => other.Split('.')[0] != field.Split('.')[0]))
            {
                step.Values[field] = _values.Unlike(field, Held(step, row, field), row[field]);
            }
        }

        return [WithRealChangeForSystem(step, row), .. claimedParent is null ? SoftDeleteChildren(row) : []];
    }

    public Step Delete(RowState row)
    {
        Step step = Begin(
            Act.Delete,
            row,
            dice.Pick(Way.Loaded, Way.Loaded, Way.LoadedByCaller, Way.Stub, Way.Forged, Way.Forged));
        bool withDescendants = step.Way == Way.Loaded && dice.Chance(50);
        return withDescendants
            ? step with { AlsoLoaded = [.. world.WithDescendants(row).Skip(1).Where(world.CanBeQueried)] }
            : step;
    }

    private IEnumerable<Step> SoftDeleteChildren(RowState row)
    {
        foreach (Kind kind in row.Kind.Children.Where(_ => dice.Chance(60)))
        {
            RowState[] children = [.. world.ChildrenOf(row, kind)];
            RowState[] strangers = [.. world.Of(kind).Except(children)];
            List<Step> steps = !kind.SharesParentKey && strangers.Length > 0 && dice.Chance(25)
                ? SoftDelete(dice.Pick(strangers), claimedParent: row)
                : [.. children.Take(2).SelectMany(child => SoftDelete(child))];
            foreach (Step step in steps)
            {
                yield return step;
            }
        }
    }

    private string FieldToChange(Type type)
    {
        RulePlan[] grants = book.RulesOf(type, Verb.AllowUpdateOf);
        string[] granted = [.. _values.FieldsOf(type).Where(field => grants.Any(rule => rule.Covers(field)))];
        return granted.Length > 0 && dice.Chance(55) ? dice.Pick(granted) : _values.FieldOf(type);
    }

    // The manual does not say whether system's save gets a time stamp if it changes nothing else, so it always does.
    private Step WithRealChangeForSystem(Step step, RowState row)
    {
        if (caller.IsSystem && book.Stamps(row.Type))
        {
            step.Values["Size"] = Enumerable.Range(0, 4)
                .First(size => !Equals(size, row["Size"]) && !Equals(size, Held(step, row, "Size")));
        }

        return step;
    }

    // Rows that only their subtype's policy closes are near misses, and as worth trying as the open ones.
    private bool AllowsAsBaseType(Access access, RowState row) =>
        _rules.Allows(access, new RowState(row.Kind.Type, row.Values), world)
        || _rules.Allows(access, row, world);

    private Step Begin(Act act, RowState row, Way way)
    {
        bool isLoaded = way is Way.Loaded or Way.LoadedByCaller;
        if (isLoaded && !world.CanBeQueried(row))
        {
            way = Way.Stub;
        }
        else if (way == Way.LoadedByCaller && !_rules.Allows(Access.Read, row, world))
        {
            way = Way.Loaded;
        }

        // An attached object need not know that its row is of a subtype.
        Type type = way is Way.Stub or Way.Forged && dice.Chance(60) ? row.Kind.Type : row.Type;
        var step = new Step(act, way, type, row.Id);
        if (way is not (Way.Forged or Way.Posted))
        {
            return step;
        }

        Dictionary<string, object?> claimed = new(row.Values);
        claimed.Remove("Discriminator");
        if (type != row.Type)
        {
            claimed.Remove(nameof(SecretDoc.Level));
        }

        int lies = way == Way.Forged ? dice.Pick(0, 0, 1, 1, 3) : 0;
        foreach (string field in dice.Some(lies, lies, () => dice.Pick("OwnerId", "Rank", "Size", "Flag", "Title", "Tenant", "Stage")))
        {
            claimed[field] = _values.For(field);
        }

        return step with { Claimed = claimed };
    }

    private void BlankHiddenFields(Step step, RowState row)
    {
        foreach (string field in row.Values.Keys.Where(field => !_rules.AllowsField(Verb.ReadableIf, field, new(row, world))))
        {
            step.Values[field] = null;
        }
    }

    private Step? Move(Step step, RowState row)
    {
        RowState? parent = world.ParentOf(row);
        if (parent is not null && row.Kind != Kind.Note && step.Way != Way.Stub && dice.Chance(20))
        {
            Array.ForEach(Mapping.ForeignKeyFields(row.Kind), field => step.Values[field] = null);
            return step;
        }

        RowState? other = PickRow(world.Of(row.Kind.Parent!).Where(candidate => !candidate.Is(parent)), Access.Read);
        return other is null ? null : step with { ParentId = other.Id };
    }

    private object? Held(Step step, RowState row, string field) => step.Way switch
    {
        Way.Stub => Fields.BlankOf(field, Mapping),
        Way.Forged => step.Claimed[field],
        _ => row[field],
    };
}
