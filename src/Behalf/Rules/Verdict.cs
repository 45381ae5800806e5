namespace Behalf.Rules;

/// <summary>An answer, null where only the database can tell, and the rule that refused, if one did.</summary>
/// <remarks>Where no rule allows, the rule is the first grant that gives a reason.</remarks>
internal readonly record struct Verdict(bool? Allowed, Rule? Rule, bool Unreadable = false)
{
    public static Verdict Yes => new(true, Rule: null);

    /// <summary>The verdict on a row that does not exist, which must look like that on a hidden one.</summary>
    public static Verdict Missing => new(false, Rule: null, Unreadable: true);

    /// <summary>The first refusal of the two, if there is one.</summary>
    public Verdict And(Verdict other)
    {
        if (Allowed == false)
        {
            return this;
        }

        return other.Allowed == false ? other : new(Allowed & other.Allowed, Rule: null);
    }
}
