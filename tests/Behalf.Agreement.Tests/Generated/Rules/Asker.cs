namespace Behalf.Agreement.Tests.Generated;

/// <summary>That every use of a form comes out one way. If that turns a verdict, the form has decided it.</summary>
internal readonly record struct Supposition(Form Form, bool Outcome);

/// <summary>For whom a rule's meaning is worked out.</summary>
internal sealed class Asker(Caller caller, Supposition? supposition = null)
{
    public Caller Caller => caller;

    public Member? Me => caller.Member;

    public Passes Passes => caller.Passes;

    /// <summary>The rows after the write, for the supposition that a table is not read as stored.</summary>
    public World? Afterwards { get; init; }

    /// <summary>The forms that the answers so far have come across.</summary>
    public SortedSet<Form> Met { get; } = [];

    public bool Outcome(Form form, bool actual)
    {
        Met.Add(form);
        return supposition is { } supposed && supposed.Form == form ? supposed.Outcome : actual;
    }
}
