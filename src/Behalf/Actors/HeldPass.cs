using System.Collections;
using System.Globalization;

namespace Behalf.Actors;

/// <summary>One link in a scope's chain of passes. A null value hides the same pass further out.</summary>
internal sealed class HeldPass(object pass, object? value, HeldPass? outer)
{
    private object Pass => pass;

    private object? Value => value;

    private HeldPass? Outer => outer;

    /// <summary>Whether any pass of the chain has a value.</summary>
    public bool HasAnyValue => value is not null || outer?.HasAnyValue == true;

    /// <summary>The value with which the calling code holds a pass, or null if it does not.</summary>
    public static object? ValueOf(object pass)
    {
        HeldPass? held = ActorScope.Snapshot.Passes;
        while (held is not null && held.Pass != pass)
        {
            held = held.Outer;
        }

        return held?.Value;
    }

    /// <summary>Such a value would match every row on which nobody has set one.</summary>
    public static bool IsEmpty(object? value) => value switch
    {
        null => true,
        string text => text.All(IsInvisible),
        Guid id => id == Guid.Empty,
        IEnumerable items => !items.Cast<object?>().Any(),
        _ => false,
    };

    // A collation may pass over these, and so find the text equal to an empty one.
    private static bool IsInvisible(char letter) => char.IsWhiteSpace(letter) || char.GetUnicodeCategory(letter)
        is UnicodeCategory.Control or UnicodeCategory.Format
        or UnicodeCategory.NonSpacingMark or UnicodeCategory.EnclosingMark;
}
