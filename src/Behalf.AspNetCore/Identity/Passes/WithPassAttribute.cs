using System.Reflection;
using Behalf.AspNetCore.Identity.Passes;

namespace Behalf;

/// <summary>
/// Makes a controller, an action or a Razor page hold a pass for the whole request, as
/// <see cref="BehalfPassExtensions"/> does for endpoints.
/// </summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method, AllowMultiple = true)]
public sealed class WithPassAttribute : Attribute, IHoldsPass
{
    private readonly EndpointPass _pass;

    /// <summary>Holds a pass that has no value.</summary>
    /// <param name="holder">The class that keeps the pass.</param>
    /// <param name="member">The name of its static field or property.</param>
    public WithPassAttribute(Type holder, string member) =>
        _pass = Read(holder, member) is Pass pass
            ? EndpointPass.Of(pass)
            : throw new ArgumentException(
                $"{holder.Name}.{member} is not a static Pass. For a Pass<T>, say where its value is.", nameof(member));

    /// <summary>Holds a pass with a value from the request. If that is missing or malformed, it is not held.</summary>
    /// <param name="holder">The class that keeps the pass.</param>
    /// <param name="member">The name of its static field or property.</param>
    /// <param name="source">Where the value is.</param>
    /// <param name="name">Its name there.</param>
    public WithPassAttribute(Type holder, string member, PassSource source, string name)
    {
        object? pass = Read(holder, member);
        if (pass?.GetType() is not { GenericTypeArguments: [var value] } type
            || type.GetGenericTypeDefinition() != typeof(Pass<>)
            || value.GetInterface(typeof(IParsable<>).Name) is null)
        {
            throw new ArgumentException(
                $"{holder.Name}.{member} is not a static Pass<T> whose T is IParsable, as text, numbers and Guid are.",
                nameof(member));
        }

        _pass = (EndpointPass)typeof(EndpointPass).GetMethod(nameof(EndpointPass.WithValue))!.MakeGenericMethod(value)
            .Invoke(null, BindingFlags.DoNotWrapExceptions, binder: null, [pass, source, name], culture: null)!;
    }

    EndpointPass IHoldsPass.Pass => _pass;

    private static object? Read(Type holder, string member)
    {
        ArgumentNullException.ThrowIfNull(holder);
        const BindingFlags AnyStatic = BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;
        return holder.GetField(member, AnyStatic)?.GetValue(null)
            ?? holder.GetProperty(member, AnyStatic)?.GetValue(null);
    }
}
