using Behalf.Actors;

namespace Behalf;

/// <summary>
/// Something that the app's code holds for a scope, with <see cref="Current.With(Pass)"/>, and that rules can ask for.
/// It grants nothing by itself. Keep it in a static field: each object is a pass of its own, whatever its name.
/// </summary>
public sealed class Pass
{
    /// <summary>Makes a pass.</summary>
    /// <param name="name">What the trail calls it.</param>
    public Pass(string name)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        Name = name;
    }

    /// <summary>What the trail calls it.</summary>
    public string Name { get; }

    /// <summary>Whether the calling code holds it.</summary>
    public bool IsHeld => HeldPass.ValueOf(this) is not null;
}

/// <summary>
/// A <see cref="Pass"/> that is held with a value, such as the code in a link. The value is never logged.
/// </summary>
/// <typeparam name="T">The type of the value.</typeparam>
public sealed class Pass<T>
{
    /// <summary>Makes a pass.</summary>
    /// <param name="name">What the trail calls it.</param>
    public Pass(string name)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        Name = name;
    }

    /// <summary>What the trail calls it.</summary>
    public string Name { get; }

    /// <summary>Whether the calling code holds it.</summary>
    public bool IsHeld => HeldPass.ValueOf(this) is not null;

    /// <summary>
    /// The value that it is held with. If it is not held this is the type's default, and in a rule it equals nothing.
    /// </summary>
    public T? Value => HeldPass.ValueOf(this) is T value ? value : default;
}
