namespace Behalf;

/// <summary>The app's own immutable description of who is acting. Rules see it as <c>me</c>.</summary>
public interface IActor
{
    /// <summary>The key from which the resolver can build this actor again.</summary>
    ActorKey Key { get; }
}
