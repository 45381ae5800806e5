using System.Reflection;
using Behalf.Policies;
using Behalf.Rules;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf;

/// <summary>Registers the resolver and the policies.</summary>
/// <typeparam name="TActor">The app's actor type.</typeparam>
public sealed class BehalfBuilder<TActor>
    where TActor : class, IActor
{
    internal BehalfBuilder(IServiceCollection services) => Services = services;

    /// <summary>The host's services.</summary>
    public IServiceCollection Services { get; }

    internal PolicyOptions Options { get; } = new();

    /// <summary>Sets the resolver that turns a key into an actor.</summary>
    public BehalfBuilder<TActor> AddResolver<TResolver>()
        where TResolver : class, IActorResolver<TActor>
    {
        Services.AddScoped<IActorResolver<TActor>, TResolver>();
        return this;
    }

    /// <summary>Adds a policy. It is created once, and its constructor may take singleton services.</summary>
    public BehalfBuilder<TActor> AddPolicy<TPolicy>()
        where TPolicy : class
    {
        Options.Policies.Add(IsPolicy(typeof(TPolicy))
            ? typeof(TPolicy)
            : throw new PolicyException(
                [$"{typeof(TPolicy).Name} is not a policy. Derive it from Policy<{typeof(TActor).Name}, TRow>."]));
        return this;
    }

    /// <summary>Adds every policy for this actor type in an assembly.</summary>
    public BehalfBuilder<TActor> AddPoliciesFrom(Assembly assembly)
    {
        Options.Policies.AddRange(assembly.GetTypes().Where(IsPolicy));
        return this;
    }

    /// <summary>Leaves a type, and those below it that have no policy, open to everyone.</summary>
    public BehalfBuilder<TActor> Unprotected<TRow>()
    {
        Options.Unprotected.Add(static type => type.IsAssignableTo(typeof(TRow)));
        return this;
    }

    /// <summary>
    /// Leaves open each type that passes the test or derives from one that does, unless it has a policy. Use it for a
    /// library's tables, such as Identity's.
    /// </summary>
    public BehalfBuilder<TActor> Unprotected(Func<Type, bool> isOpen)
    {
        ArgumentNullException.ThrowIfNull(isOpen);
        Options.Unprotected.Add(isOpen);
        return this;
    }

    /// <summary>Leaves every type without a policy open, to adopt Behalf type by type.</summary>
    public BehalfBuilder<TActor> UnprotectedByDefault()
    {
        Options.UnprotectedByDefault = true;
        return this;
    }

    /// <summary>
    /// Turns on four more protections. A query cannot read a hidden field. A field that the actor cannot read is not
    /// changed by them, unless a <c>WritableIf</c> on it holds. <c>ExecuteSql</c> and <c>SqlQuery</c> are for system
    /// only. A registered context that maps a protected type and lacks <c>UseBehalf</c> stops the host from starting.
    /// </summary>
    public BehalfBuilder<TActor> Strict()
    {
        Options.Strict = true;
        return this;
    }

    private static bool IsPolicy(Type type) =>
        type is { IsAbstract: false, ContainsGenericParameters: false } && type.IsAssignableTo(typeof(IPolicy<TActor>));
}
