namespace Behalf;

/// <summary>An answer, null where only the database can tell, and the rule that refused, if one did.</summary>
internal readonly record struct Verdict(bool? Allowed, Rule? Rule, bool Unreadable = false)
{
    public Verdict And(Verdict other) => Allowed == false ? this : other.Allowed == false ? other : new(Allowed & other.Allowed, null);
}
