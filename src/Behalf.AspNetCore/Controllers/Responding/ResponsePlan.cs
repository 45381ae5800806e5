using System.Linq.Expressions;
using Behalf.AspNetCore.Controllers.Responding;
using Behalf.Rules;
using Microsoft.AspNetCore.Mvc;

namespace Behalf;

/// <summary>
/// Defaults for <c>RespondWith</c>. They merge from app to base controller to controller to call: omitted and added
/// members add up, and otherwise the last wins.
/// </summary>
public sealed class ResponsePlan
{
    internal ResponsePlan(ResponseSettings settings) => Settings = settings;

    internal ResponseSettings Settings { get; private set; }

    /// <summary>Offers only these formats. Any other gets 406.</summary>
    public ResponsePlan Formats(ResponseFormats formats) => Set(Settings with
    {
        Formats = (formats & ResponseFormats.All) != 0
            ? formats
            : throw new ArgumentOutOfRangeException(nameof(formats), "Name at least one format."),
    });

    /// <summary>Leaves members out of JSON and XML, wherever the type occurs in the response.</summary>
    public ResponsePlan Omit<TRow>(params Expression<Func<TRow, object?>>[] members)
        where TRow : class => Omit([.. members.Select(member => (typeof(TRow), FieldPath.Of(member)))]);

    /// <summary>
    /// Adds a computed member to JSON and XML. It is left out where it reads a field that the actor cannot read.
    /// </summary>
    public ResponsePlan Add<TRow>(string name, Expression<Func<TRow, object?>> value)
        where TRow : class
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        return Set(Settings with { Shape = Settings.Shape.And(new([], [new ComputedMember(name, value)])) });
    }

    /// <summary>
    /// Sets where a write redirects to, and the <c>Location</c> of a 201. It must lie within this site.
    /// </summary>
    public ResponsePlan Location(string url) => Set(Settings with { Location = (_, _) => url });

    /// <summary>Sets the location where the model is a <typeparamref name="TRow"/>.</summary>
    public ResponsePlan Location<TRow>(Func<IUrlHelper, TRow, string?> url)
    {
        Func<IUrlHelper, object?, string?>? before = Settings.Location;
        return Set(Settings with
        {
            Location = (urls, model) => model is TRow row ? url(urls, row) : before?.Invoke(urls, model),
        });
    }

    /// <summary>Sets the message that the page after a write's redirect gets from <c>TempData.Flash()</c>.</summary>
    public ResponsePlan Flash(string message) => Set(Settings with { Flash = _ => message });

    /// <summary>Sets the flash message where the model is a <typeparamref name="TRow"/>.</summary>
    public ResponsePlan Flash<TRow>(Func<TRow, string?> message)
    {
        Func<object?, string?>? before = Settings.Flash;
        return Set(Settings with { Flash = model => model is TRow row ? message(row) : before?.Invoke(model) });
    }

    /// <summary>Names the view: the page of a read, or the form that a refused write shows again.</summary>
    public ResponsePlan View(string name) => Set(Settings with { View = name });

    /// <summary>Sets the status of a successful JSON or XML response. Each but 204 carries the model.</summary>
    public ResponsePlan Status(int status)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(status, 200);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(status, 204);
        return Set(Settings with { Status = status });
    }

    internal ResponsePlan Omit((Type RowType, string Path)[] members) =>
        Set(Settings with { Shape = Settings.Shape.And(new(members, [])) });

    private ResponsePlan Set(ResponseSettings settings)
    {
        Settings = settings;
        return this;
    }
}
