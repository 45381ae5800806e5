using System.Text.Json;
using Behalf.AspNetCore.Output.Fields;
using Behalf.AspNetCore.Output.Json;
using Microsoft.AspNetCore.Mvc;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>
/// Reads the values that were sent for one row. Whatever is wrong with one goes into the model state, under its name.
/// </summary>
internal abstract class InputReader(ControllerBase controller, InputTarget target, SentInput sent)
{
    protected ControllerBase Controller => controller;

    protected InputTarget Target => target;

    protected SentInput Sent => sent;

    protected InputErrors Errors { get; } = new(controller, target.List.Type, sent.Prefix);

    protected JsonSerializerOptions Json { get; } =
        controller.HttpContext.RequestServices.GetRequiredService<AppJson>().Options;

    protected Dictionary<InputField, object?> Values { get; } = [];

    public abstract Task<Dictionary<InputField, object?>> ReadAsync();

    // A stored value that the actor cannot read is refused whatever is sent. Were it accepted, stamps and history would
    // tell whether it differed.
    protected bool IsOpen(string path) =>
        target.IsNew
        || controller.HttpContext.RequestServices.GetRequiredService<FieldVisibility>().CanRead(target.Row, path);

    protected bool IsReadElsewhere(string name) =>
        Array.Exists(sent.ReadElsewhere, other => SentInput.Same(other, name.Split('.', '[')[0]));

    protected void Take(InputField field, ReadValue read)
    {
        if ((read.Problem ?? (Values.TryAdd(field, read.Value) ? null : InputProblem.Repeated)) is { } problem)
        {
            Errors.Add(field.Path, problem);
        }
        else if (!Errors.Has(field.Path))
        {
            Errors.State.MarkFieldValid(Errors.KeyOf(field.Path));
        }
    }

    protected void Refuse(string name, string text)
    {
        bool isRouteId = sent.Prefix.Length == 0
            && SentInput.Same(name, "id")
            && text.Equals(controller.RouteData.Values["id"]);
        if (!isRouteId)
        {
            Errors.AddUnlisted(name);
        }
    }
}

/// <summary>A row, and what may be sent for it.</summary>
internal sealed record InputTarget(InputList List, object Row, bool IsNew);
