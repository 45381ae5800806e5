using System.Collections;

namespace Behalf.Agreement.Tests.Generated;

/// <summary>Puts steps into a context as an app would. The same code serves plain EF Core and Behalf.</summary>
internal sealed class Stager(GeneratedDb db, Serials serials)
{
    private readonly Dictionary<(Kind Kind, int Id), Row> _staged = [];

    private Mapping Mapping => db.Mapping;

    public IEnumerable<Row> Rows => _staged.Values;

    public void Stage(Step step)
    {
        Row row = step.Act == Act.Create ? Create(step) : Track(step);
        _staged[(step.Kind, step.Id)] = row;
        if (step.Act == Act.Delete)
        {
            foreach (IGrouping<Kind, RowState> rows in step.AlsoLoaded.GroupBy(other => other.Kind))
            {
                LoadAsSystem(rows.Key, [.. rows.Select(other => other.Id)]);
            }

            db.Remove(row);
        }
        else if (step is { Act: Act.Update, Way: not Way.Posted })
        {
            Assign(row, [.. step.Values, .. ForeignKeyOf(step)]);
        }
    }

    private Row Create(Step step)
    {
        Row row = New(step);
        if (step is { Way: Way.Loaded, ParentId: { } parentId })
        {
            Kind kind = step.Kind.Parent!;
            Row parent = _staged.GetValueOrDefault((kind, parentId)) ?? LoadAsSystem(kind, [parentId]).Single();
            Connect(row, parent, step.Kind);
            Assign(row, [.. step.Values]);
        }
        else
        {
            Assign(row, [.. step.Values, .. ForeignKeyOf(step)]);
        }

        db.Add(row);
        return row;
    }

    private void Connect(Row row, Row parent, Kind kind)
    {
        if (Mapping.HasNavigationUp(kind))
        {
            row.GetType().GetProperty(kind.Parent!.Name)!.SetValue(row, parent);
        }
        else if (row is Review review)
        {
            ((Doc)parent).Review = review;
        }
        else
        {
            ((IList)parent.GetType().GetProperty(kind.NameInParent)!.GetValue(parent)!).Add(row);
        }
    }

    private Row Track(Step step)
    {
        switch (step.Way)
        {
            case Way.Loaded:
                return LoadAsSystem(step.Kind, [step.Id]).Single();
            case Way.LoadedByCaller:
                return step.Kind.Queries.WithIds(db, [step.Id]).Single();
            case Way.Posted:
                Row copy = New(step);
                Assign(copy, [.. step.Claimed, .. step.Values, .. ForeignKeyOf(step)]);
                return db.Update(copy).Entity;
            default:
                Row row = New(step);
                Assign(row, [.. step.Claimed]);
                return db.Attach(row).Entity;
        }
    }

    private Row New(Step step)
    {
        var row = (Row)Activator.CreateInstance(step.Type)!;
        row.Id = step.Id;
        if (row is Doc doc && Mapping.RequiresAddress)
        {
            doc.Address = new();
        }

        if (step.Act != Act.Create || Mapping.Key != KeyType.Identity)
        {
            Assign(row, [.. Mapping.KeyIn(Mapping.KeyFields, step.Id)]);
        }

        return row;
    }

    private IEnumerable<KeyValuePair<string, object?>> ForeignKeyOf(Step step) =>
        step.ParentId is { } id ? Mapping.KeyIn(Mapping.ForeignKeyFields(step.Kind), id) : [];

    // Setting a shadow property makes EF Core take note of the object's values, so those come last.
    private void Assign(Row row, List<KeyValuePair<string, object?>> values)
    {
        foreach ((string field, object? value) in values.OrderBy(value => Fields.IsShadow(value.Key)))
        {
            Fields.Set(db, row, field, serials.ToStored(field, value));
        }
    }

    private List<Row> LoadAsSystem(Kind kind, int[] ids)
    {
        using IDisposable system = Caller.System.Enter();
        return kind.Queries.WithIds(db, ids);
    }
}
