namespace Behalf.Agreement.Tests.Generated;

/// <summary>The things that a policy can say which seldom decide a write by chance, so that a run aims at them.</summary>
internal enum Form
{
    Pass,
    FieldGrant,
    FollowForSome,
    Table,

    /// <summary>That <c>Rows</c> reads a table as it was before the save.</summary>
    TableAsStored,
    Impersonator,
    SoftDelete,

    /// <summary>That a soft delete needs no right where it follows from that of the parent.</summary>
    SoftCascade,
    List,
    FollowByType,
    ChangeRule,
    PassValue,
    PartOf,
    HiddenRow,
    BulkFieldGrant,
}

/// <summary>The forms of which one scenario has many. Any three seeds in a row feature them all.</summary>
internal sealed class Features(Dice dice, int seed)
{
    private const int Count = 5;

    private static readonly Form[] Forms = Enum.GetValues<Form>();

    public Form[] All { get; } = [.. Enumerable.Range(seed * Count, Count).Select(place => Forms[place % Forms.Length])];

    public bool Has(params Form[] forms) => All.Intersect(forms).Any();

    /// <summary>Whether to use a form here. One that is not featured still turns up, and so meets the others.</summary>
    public bool Roll(int percent, params Form[] forms) => dice.Chance(Has(forms) ? percent : percent / 5);

    public override string ToString() => $"Featuring {string.Join(", ", All)}";
}
