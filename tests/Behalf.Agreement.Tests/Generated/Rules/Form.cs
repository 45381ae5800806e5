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

/// <summary>The forms of which one scenario has many. A database's seeds deal them all out, three seeds at a time.</summary>
internal sealed class Features(Dice dice, int seed)
{
    private const int Hands = 3;

    private static readonly Form[] OfOwnRow = [Form.Pass, Form.PassValue, Form.FieldGrant, Form.ChangeRule, Form.List];

    /// <summary>Whether mapping and rules keep to what lets a save take the short route, as every fifth seed's do.</summary>
    public bool IsPlain => seed % 5 == 0;

    public Form[] All => field ??= IsPlain ? OfOwnRow : Deal(seed);

    public bool Has(params Form[] forms) => All.Intersect(forms).Any();

    /// <summary>Whether to use a form here. One that is not featured still turns up, and so meets the others.</summary>
    public bool Roll(int percent, params Form[] forms) => dice.Chance(Has(forms) ? percent : percent / 5);

    public override string ToString() => $"Featuring {string.Join(", ", All)}";

    private static Form[] Deal(int seed)
    {
        int hand = (seed + 999) % 1000 % Hands;
        Form[] forms = Enum.GetValues<Form>();
        new Random(seed - hand).Shuffle(forms);
        return [.. forms.Where((_, place) => place % Hands == hand)];
    }
}
