namespace Behalf.Agreement.Tests.Generated;

/// <summary>Draws values from ranges so small that rules often turn on them.</summary>
internal sealed class ValueGenerator(Dice dice, Mapping mapping)
{
    private static readonly string[] Columns =
        ["OwnerId", "Rank", "Size", "Flag", "Title", "Stage", "Price", "Tenant", "Hits", "CreatedBy", "UpdatedBy"];

    public List<string> FieldsOf(Type type)
    {
        List<string> fields = [.. Columns];
        if (type == typeof(SecretDoc))
        {
            fields.Add("Level");
        }

        if (Kind.Of(type) == Kind.Doc && mapping.Address != Embedding.None)
        {
            fields.AddRange("Address.City", "Address.Zone");
        }

        if (Kind.Of(type) == Kind.Doc && mapping.Lines != Embedding.None)
        {
            fields.Add("Lines");
        }

        return fields;
    }

    /// <summary>A field to change. A doc's embedded members get more than their share.</summary>
    public string FieldOf(Type type)
    {
        List<string> fields = FieldsOf(type);
        return fields.Count > Columns.Length && dice.Chance(35) ? dice.Pick(fields[Columns.Length..]) : dice.Pick(fields);
    }

    /// <summary>Some prices have a digit more than their column keeps, and two titles differ only in case.</summary>
    public object? For(string field) => field switch
    {
        "Size" => dice.Between(0, 3),
        "Flag" => dice.Pick<bool?>(null, true, false),
        "Title" => dice.Pick(null, "abc", "ABC", "x"),
        "Address.City" => dice.Pick(null, "abc", "x"),
        "Stage" => dice.Pick<Stage>(),
        "Price" => dice.Pick(0m, 1.5m, 50m, 50.004m, 99.996m),
        "Lines" => Fields.LinesOf(dice.Some(0, 3, () => dice.Between(1, 3))),
        "Address.Zone" when mapping.RequiresAddress => dice.Between(1, 3),
        _ => dice.Pick<int?>(null, 1, 2, 3),
    };

    /// <summary>A value that the tracker takes for a change.</summary>
    public object? Unlike(string field, object? claimed, object? stored)
    {
        // Whether a price that is rounded back to the stored one is a real change, the manual does not say.
        bool RoundsToStored(object? value) =>
            (value, stored) is (decimal price, decimal old) && price != old && Math.Round(price, 2) == Math.Round(old, 2);

        while (true)
        {
            object? value = For(field);
            if (!Fields.Same(value, claimed) && !RoundsToStored(value))
            {
                return value;
            }
        }
    }
}
