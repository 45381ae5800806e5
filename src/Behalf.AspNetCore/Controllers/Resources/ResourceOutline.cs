using System.Reflection;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.Policies;

namespace Behalf.AspNetCore.Controllers.Resources;

/// <summary>
/// The plan section that marks a resource controller, with what routing and OpenAPI need to know of it.
/// </summary>
internal sealed class ResourceOutline
{
    public const string Id = "id";

    /// <summary>The route value that names a history entry.</summary>
    public const string Entry = "entry";

    /// <summary>The action, and the view, that show a row as it was. To plans it is <c>History</c>.</summary>
    public const string Version = "Version";

    /// <summary>The action that goes back to a version. To plans it is <c>Update</c>.</summary>
    public const string Revert = "Revert";

    public Type RowType { get; set; } = typeof(object);

    /// <summary>The actions that the controller inherits, each with the type that it answers with, if any.</summary>
    public Dictionary<string, Type?> Actions { get; set; } = [];

    public HashSet<string> LeftOut { get; } = [];

    public Dictionary<string, Type> RouteValues { get; } = new(StringComparer.OrdinalIgnoreCase);

    public List<(string Action, QueryParameter Parameter)> QueryParameters { get; } = [];

    public InputList Input { get; set; } = new(typeof(object), []);

    /// <summary>What stands for a row in the routes of a controller, which is the first argument.</summary>
    public Func<object, object, object?> IdOf { get; set; } = (_, _) => null;

    /// <summary>Whether the controller names its rows by something of its own, such as a slug.</summary>
    public bool HasOwnIds { get; set; }

    /// <summary>Whether the controller has a binding step of its own.</summary>
    public bool IsBoundByApp { get; set; }

    /// <summary>The parent of a nested resource, and the route value that names it.</summary>
    public (Type Type, string RouteValue)? Parent { get; set; }

    /// <summary>
    /// Whether the route holds a member of the parent that the plan names, whatever its controller uses.
    /// </summary>
    public bool NamesParentByMember { get; set; }

    /// <summary>
    /// The method that shows a row before it is deleted. It gets a route where there is a view for it.
    /// </summary>
    public MethodInfo? DeleteConfirmation { get; set; }

    /// <summary>The method of <see cref="Version"/> and what it answers with, if the plan declares it.</summary>
    public (MethodInfo Method, Type Model)? Versions { get; set; }

    /// <summary>The method of <see cref="Revert"/>, if the plan declares it.</summary>
    public MethodInfo? Reverts { get; set; }

    /// <summary>Each finds mistakes that only the data model shows.</summary>
    public List<Func<IServiceProvider, IEnumerable<string>>> ModelChecks { get; } = [];

    public bool KeepsHistory(PolicySet policies) =>
        policies.Find(RowType)?.Policies.Any(policy => policy.KeepsHistory) == true;

    public bool IsAboutVersion(MethodInfo method) => method == Versions?.Method || method == Reverts;

    /// <summary>The type of model that the default view of this name takes.</summary>
    public Type? ModelOf(string view) => view switch
    {
        DefaultViews.Delete => RowType,
        Version => Versions?.Model,
        _ => Actions.GetValueOrDefault(view),
    };
}

/// <summary>A parameter of the query string, for OpenAPI.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Type">The type of its value.</param>
/// <param name="Choices">The words of which it takes one or more, if it takes no others.</param>
internal sealed record QueryParameter(string Name, Type Type, string[]? Choices = null);
