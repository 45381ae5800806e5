using System.Text.Json;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.Output.Json;
using Microsoft.AspNetCore.Mvc;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.EntityFrameworkCore.Relations;

/// <summary>
/// Gives one collection of a row what a write sent for it. What is sent is the whole list, as far as the actor can see
/// it. The save then judges each link and part.
/// </summary>
internal abstract class RelationBinder(RelationWrite write)
{
    public Relation Relation => write.Relation;

    public bool HasChanged { get; protected set; }

    protected RelationWrite Write => write;

    protected InputErrors Errors { get; } = new(write.Controller, write.Row.GetType());

    protected JsonSerializerOptions Json { get; } =
        write.Controller.HttpContext.RequestServices.GetRequiredService<AppJson>().Options;

    /// <summary>The items that the actor could see before the write.</summary>
    protected List<object> Stored { get; } = write.Relation.ItemsIn(write.Row);

    protected string JsonName => JsonNames.Of(Json, write.Row.GetType(), Relation.Path);

    public static RelationBinder For(RelationWrite write) =>
        write.Relation.Item is null ? new LinkBinder(write) : new PartBinder(write);

    /// <summary>Returns whether the request sent the collection.</summary>
    public async Task<bool> BindAsync()
    {
        if (write.Sent.Form is { } form)
        {
            string[] keys =
                [.. form.Keys.Where(key => SentInput.Same(TextValues.Tidy(key).Split('.', '[')[0], Relation.Path))];
            await (keys.Length > 0 ? BindFormAsync(keys) : Task.CompletedTask);
            return keys.Length > 0;
        }

        JsonElement[] sent =
        [
            .. write.Sent.Json.EnumerateObject()
                .Where(member => TextValues.Tidy(member.Name) is var name
                    && (SentInput.Same(name, JsonName) || SentInput.Same(name, Relation.Path)))
                .Select(member => member.Value),
        ];
        if (sent is [] || (sent is [var same] && write.Sent.Repeats(JsonName, same)))
        {
            return false;
        }

        InputProblem? problem = sent switch
        {
            [{ ValueKind: JsonValueKind.Array } list] =>
                list.GetArrayLength() > InputField.MaxItems ? InputProblem.TooMany : null,
            [_] => InputProblem.NotAList,
            _ => InputProblem.Repeated,
        };
        if (problem is not null)
        {
            Errors.Add(Relation.Path, problem);
            return true;
        }

        await BindJsonAsync([.. sent[0].EnumerateArray()]);
        return true;
    }

    /// <summary>Lays out a row that is never saved, so that a refused form shows the items that were sent.</summary>
    /// <param name="row">The row as it is stored now.</param>
    /// <param name="withOthers">Whether to add the stored items that the form did not have.</param>
    public virtual void ShowSent(object row, bool withOthers)
    {
    }

    protected abstract Task BindFormAsync(string[] keys);

    protected abstract Task BindJsonAsync(JsonElement[] items);
}

/// <summary>One write to one collection.</summary>
/// <param name="Controller">The controller of the request.</param>
/// <param name="Db">The context that tracks the row, unless it is new.</param>
/// <param name="Relation">The collection.</param>
/// <param name="Row">The row that has it.</param>
/// <param name="Sent">All that the request sent.</param>
internal sealed record RelationWrite(
    ControllerBase Controller, DbContext Db, Relation Relation, object Row, SentInput Sent);
