using System.Reflection;
using Behalf.AspNetCore.Controllers.Input;

namespace Behalf.AspNetCore.Controllers.Resources;

/// <summary>
/// The plan section that marks a resource controller, with what routing and OpenAPI need to know of it.
/// </summary>
internal sealed class ResourceOutline
{
    public const string Id = "id";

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

    /// <summary>Each finds mistakes that only the data model shows.</summary>
    public List<Func<IServiceProvider, IEnumerable<string>>> ModelChecks { get; } = [];
}

/// <summary>A parameter of the query string, for OpenAPI.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Type">The type of its value.</param>
/// <param name="Choices">The words of which it takes one or more, if it takes no others.</param>
internal sealed record QueryParameter(string Name, Type Type, string[]? Choices = null);
