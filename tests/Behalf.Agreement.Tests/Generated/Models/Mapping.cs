using System.Globalization;

namespace Behalf.Agreement.Tests.Generated;

internal enum KeyType
{
    Int,
    Identity,
    Guid,
    Text,
    Composite,
    Converted,
    Time,
    Bytes,
}

internal enum Inheritance
{
    None,
    Tph,
    Tpt,
    Tpc,
}

internal enum Embedding
{
    None,
    Owned,
    OwnedTable,
    OwnedJson,
    Complex,
    OptionalComplex,
    ComplexJson,
}

/// <summary>How the classes lie in tables. <see cref="GeneratedDb"/> makes a model of it.</summary>
internal sealed record Mapping
{
    /// <summary>The size of the notes that the view leaves out, and of the projects that the query filter does.</summary>
    public const int FilteredSize = 3;

    public required KeyType Key { get; init; }

    public required Inheritance Inheritance { get; init; }

    public required Embedding Address { get; init; }

    public required Embedding Lines { get; init; }

    public required bool ReviewSharesTable { get; init; }

    public required bool ProjectIsSplit { get; init; }

    public required bool NotesHaveView { get; init; }

    public required bool HasQueryFilter { get; init; }

    public required bool HasDefaults { get; init; }

    public required bool LowersTitles { get; init; }

    public required bool StageIsText { get; init; }

    /// <summary>What deleting an org or a project does. Deleting a doc always cascades.</summary>
    public required DeleteBehavior OnDelete { get; init; }

    /// <summary>The type, if any, that has only a foreign key to its parent.</summary>
    public required Kind? WithoutNavigation { get; init; }

    internal bool RequiresAddress => Address == Embedding.Complex;

    internal bool DocsSpanTables => Inheritance is Inheritance.Tpt or Inheritance.Tpc;

    internal string[] KeyFields => Key switch
    {
        KeyType.Identity => ["Serial"],
        KeyType.Guid => ["Uuid"],
        KeyType.Text => ["Slug"],
        KeyType.Composite => ["Id", "Part"],
        KeyType.Converted => ["Code"],
        KeyType.Time => ["At"],
        KeyType.Bytes => ["Hash"],
        _ => ["Id"],
    };

    public static Mapping Roll(Dice dice, Features features)
    {
        var mapping = new Mapping
        {
            Key = dice.Pick<KeyType>(),
            Inheritance = dice.Pick<Inheritance>(),
            Address = dice.Chance(55) ? dice.Pick<Embedding>() : Embedding.None,
            Lines = dice.Chance(35)
                ? dice.Pick(Embedding.OwnedTable, Embedding.OwnedJson, Embedding.ComplexJson)
                : Embedding.None,
            ReviewSharesTable = dice.Chance(40),
            ProjectIsSplit = dice.Chance(25),
            NotesHaveView = dice.Chance(25),
            HasQueryFilter = dice.Chance(25),
            HasDefaults = dice.Chance(35),
            LowersTitles = dice.Chance(35),
            StageIsText = dice.Chance(50),
            OnDelete = dice.Pick(DeleteBehavior.Cascade, DeleteBehavior.SetNull),
            WithoutNavigation = features.Roll(70, Form.FollowByType, Form.PartOf) ? dice.Pick(Kind.All[1..]) : null,
        };
        return (features.IsPlain ? mapping.InPlainTables() : mapping).WithinEfCoreLimits();
    }

    public bool HasNavigationUp(Kind kind) => kind.Parent is not null && kind != WithoutNavigation;

    /// <summary>The key of the row with this id, as the values of some fields.</summary>
    public IEnumerable<KeyValuePair<string, object?>> KeyIn(string[] fields, int id) =>
        fields.Zip(KeyOf(id), (field, value) => new KeyValuePair<string, object?>(field, value));

    public string[] ForeignKeyFields(Kind kind)
    {
        if (kind.Parent is null)
        {
            return [];
        }

        return kind.SharesParentKey ? KeyFields : [.. KeyFields.Select(part => $"Parent{part}")];
    }

    /// <summary>The key of the row with this id. A time has seven digits, one more than most databases keep.</summary>
    public object[] KeyOf(int id) => Key switch
    {
        KeyType.Guid => [new Guid(id, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10)],
        KeyType.Text => [string.Create(CultureInfo.InvariantCulture, $"key {id}")],
        KeyType.Composite => [id, id % 3],
        KeyType.Converted => [new Code(id + 5000)],
        KeyType.Time => [new DateTime(2026, 1, 1, 0, 0, 0, DateTimeKind.Utc).AddSeconds(id).AddTicks(1234561)],
        KeyType.Bytes => [BitConverter.GetBytes(id)],
        _ => [id],
    };

    private Mapping InPlainTables() => this with
    {
        Inheritance = DocsSpanTables ? Inheritance.Tph : Inheritance,
        Address = Address == Embedding.None ? Embedding.None : Embedding.Complex,
        Lines = Embedding.None,
        ReviewSharesTable = false,
        ProjectIsSplit = false,
        NotesHaveView = false,
    };

    /// <summary>
    /// Drops what EF Core itself cannot combine with a shared table, or with a hierarchy that spans tables.
    /// </summary>
    private Mapping WithinEfCoreLimits()
    {
        static Embedding AsOwned(Embedding embedding) => embedding switch
        {
            Embedding.OwnedJson or Embedding.ComplexJson => Embedding.OwnedTable,
            Embedding.Complex or Embedding.OptionalComplex => Embedding.Owned,
            _ => embedding,
        };

        return Inheritance switch
        {
            Inheritance.Tpt => this with { Address = AsOwned(Address), Lines = AsOwned(Lines) },
            Inheritance.Tpc => this with
            {
                Key = Key == KeyType.Identity ? KeyType.Int : Key,
                Address = Embedding.None,
                Lines = Embedding.None,
                ReviewSharesTable = false,
            },
            // Its check of JSON columns counts a complex one again for each type of the hierarchy.
            Inheritance.Tph when (Address, Lines) is (Embedding.OwnedJson, Embedding.ComplexJson)
                or (Embedding.ComplexJson, Embedding.OwnedJson) =>
                this with { Address = Embedding.OwnedJson, Lines = Embedding.OwnedJson, ReviewSharesTable = false },
            _ when Address == Embedding.OwnedJson || Lines == Embedding.OwnedJson =>
                this with { ReviewSharesTable = false },
            _ => this,
        };
    }
}
