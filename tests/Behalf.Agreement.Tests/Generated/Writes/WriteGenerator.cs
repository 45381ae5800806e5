namespace Behalf.Agreement.Tests.Generated;

/// <summary>Makes the next write for the world as it stands, and keeps that world small but populated.</summary>
internal sealed class WriteGenerator(Dice dice, RuleBook book)
{
    private const int FewestRows = 18;
    private const int MostRows = 36;

    private int _lastId;

    /// <summary>A write that adds rows, if there are too few.</summary>
    public Write? Refill(World world) => world.Rows.Count < FewestRows || Kind.All.Any(kind => world.Of(kind).Length == 0)
        ? new(Caller.System, Graph(new(dice, book, Caller.System, world), Kind.Org, null, false, 1), SaveOptions.Roll(dice))
        : null;

    /// <summary>Any write or, given an aim, one of a sort that the form might decide.</summary>
    public Write Next(World world, Form? aim)
    {
        Caller caller = Caller.Roll(dice);
        if (aim == Form.BulkFieldGrant || dice.Chance(aim is null ? 16 : 8))
        {
            return Bulk(caller, world, aim);
        }

        var generator = new StepGenerator(dice, book, caller, world);
        List<Step> steps = [];
        void Add(List<Step> more)
        {
            if (!more.Any(step => steps.Any(earlier => Collide(earlier, step, world) || Collide(step, earlier, world))))
            {
                steps.AddRange(more);
            }
        }

        for (int count = aim == Form.TableAsStored ? 1 : dice.Pick(1, 1, 1, 2, 3); count > 0; count--)
        {
            Add(Steps(generator, world, aim));
        }

        if (book.TablesReadBy(steps[0].Type) is [_, ..] tables && dice.Chance(aim == Form.TableAsStored ? 100 : 25))
        {
            Add([Voucher(generator, dice.Pick(tables), steps[0], world)]);
        }

        // A new row may be given a parent that another step attaches.
        return new(caller, [.. steps.OrderBy(step => step.Act == Act.Create)], SaveOptions.Roll(dice));
    }

    /// <summary>Whether two steps have the same row, or the first deletes a row that the second needs.</summary>
    private static bool Collide(Step first, Step second, World world)
    {
        if (first.Act != Act.Delete)
        {
            return first.Kind == second.Kind && first.Id == second.Id;
        }

        return world.WithDescendants(world.Find(first.Kind, first.Id)!)
            .Any(row => row.Id == second.Id || row.Id == second.ParentId);
    }

    /// <summary>Gives a row a peer in a table that its rules read, or takes one from it.</summary>
    private Step Voucher(StepGenerator generator, Kind table, Step vouched, World world)
    {
        object? size = vouched.Values.GetValueOrDefault("Size") ?? world.Find(vouched.Kind, vouched.Id)?["Size"] ?? 0;
        RowState other = generator.PickRow(world.Of(table), Access.Update)!;
        if (!table.SharesParentKey && dice.Chance(40))
        {
            Step created = Create(generator, table, world.ParentOf(other)?.Id, parentIsNew: false);
            created.Values["Rank"] = size;
            return created;
        }

        Way way = world.CanBeQueried(other) ? Way.Loaded : Way.Stub;
        return new(Act.Update, way, other.Type, other.Id) { Values = { ["Rank"] = Equals(other["Rank"], size) ? 4 : size } };
    }

    private List<Step> Steps(StepGenerator generator, World world, Form? aim)
    {
        Kind kind = dice.Pick(
            Kind.Org, Kind.Project, Kind.Project, Kind.Doc, Kind.Doc, Kind.Doc, Kind.Note, Kind.Note, Kind.Review);
        if (dice.Chance(aim is Form.SoftDelete or Form.SoftCascade ? 90 : 15)
            && generator.SoftDelete(generator.PickRow(world.Of(kind), Access.Delete)!) is [_, ..] marks)
        {
            return marks;
        }

        bool needsParent = aim is Form.PartOf or Form.HiddenRow;
        if (dice.Chance(aim == Form.PartOf ? 10 : 55))
        {
            Access access = aim == Form.FieldGrant ? Access.Read : Access.Update;
            return [generator.Update(generator.PickRow(world.Of(kind), access)!, moveChance: aim == Form.HiddenRow ? 90 : 20)];
        }

        if (dice.Chance(world.Rows.Count > MostRows ? 90 : 35) && !needsParent)
        {
            return [generator.Delete(generator.PickRow(world.Of(kind), Access.Delete)!)];
        }

        bool hasParent = kind.Parent == Kind.Doc || (kind.Parent is not null && dice.Chance(85));
        RowState[] parents = hasParent ? world.Of(kind.Parent!) : [];
        int? parentId = (needsParent && hasParent ? dice.Pick(parents) : generator.PickRow(parents, Access.Update))?.Id;
        return dice.Chance(aim == Form.PartOf ? 70 : 25) ? Graph(generator, kind, parentId, false, 0) : [Create(generator, kind, parentId, false)];
    }

    private List<Step> Graph(StepGenerator generator, Kind kind, int? parentId, bool parentIsNew, int fewestChildren)
    {
        Step root = Create(generator, kind, parentId, parentIsNew);
        List<Step> steps = [root];
        foreach (Kind child in kind.Children)
        {
            int count = child.SharesParentKey ? dice.Between(0, 1) : dice.Between(fewestChildren, fewestChildren + 1);
            for (int i = 0; i < count; i++)
            {
                steps.AddRange(Graph(generator, child, root.Id, parentIsNew: true, fewestChildren));
            }
        }

        return steps;
    }

    private Step Create(StepGenerator generator, Kind kind, int? parentId, bool parentIsNew) =>
        generator.Create(kind, kind.SharesParentKey ? parentId!.Value : ++_lastId, parentId, parentIsNew);

    private Write Bulk(Caller caller, World world, Form? aim)
    {
        (BulkCall call, string field) = aim == Form.BulkFieldGrant
            ? (BulkCall.ExecuteUpdate, "Hits")
            : (dice.Pick<BulkCall>(), dice.Pick("Rank", "OwnerId", "Hits"));
        int size = dice.Between(0, Mapping.FilteredSize - 1);
        var bulk = new BulkWrite(call, dice.Pick(Kind.All), size, field, dice.Pick<int?>(null, 1, 2, 3));
        if (bulk is { Call: BulkCall.ExecuteUpdate, Field: "OwnerId" } && bulk.Kind == Kind.Project && world.Mapping.ProjectIsSplit)
        {
            // Plain EF Core writes invalid SQL for a column of the second table.
            bulk = bulk with { Field = "Rank" };
        }

        IEnumerable<Step> reached =
            from row in SaveOracle.Reach(bulk, world, new(book, caller))
            select bulk.Deletes
                ? new Step(Act.Delete, Way.Loaded, row.Type, row.Id)
                : new Step(Act.Update, Way.Loaded, row.Type, row.Id) { Values = { [bulk.Field] = bulk.Value } };
        return new(caller, [.. reached], SaveOptions.Roll(dice), bulk);
    }
}
