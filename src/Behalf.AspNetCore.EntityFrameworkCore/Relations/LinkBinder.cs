using System.Globalization;
using System.Text.Json;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.EntityFrameworkCore.Columns;
using Behalf.AspNetCore.Framework;
using Behalf.AspNetCore.Output.Json;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.AspNetCore.EntityFrameworkCore.Relations;

/// <summary>Sets a many-to-many collection from the keys of its rows.</summary>
internal sealed class LinkBinder(RelationWrite write) : RelationBinder(write)
{
    // The same words for a hidden row and a missing one.
    private static readonly InputProblem Unknown = new("{0} names something that does not exist.");

    private MemberPath Key => Relation.Key[0];

    protected override async Task BindFormAsync(string[] keys)
    {
        Array.ForEach(
            [.. keys.Where(key => !SentInput.Same(FormReader.ListName(key), Relation.Path))], Errors.AddUnlisted);
        string[] texts =
            [.. keys.SelectMany(key => Write.Sent.Form![key])
                .OfType<string>()
                .Where(text => TextValues.Tidy(text).Length > 0)];
        Errors.State.SetModelValue(Relation.Path, texts, string.Join(',', texts));
        await LinkAsync(
            [
                .. texts.Select(text =>
                    Key.Type == typeof(string) ? text : TextValues.Parse(Key.Type, text, CultureInfo.InvariantCulture)),
            ]);
    }

    // A client may send back the rows that it has read. Only their keys count.
    protected override Task BindJsonAsync(JsonElement[] items)
    {
        string name = JsonNames.Of(Json, Relation.ItemType.ClrType, Key.Path);
        return LinkAsync(
        [
            .. items.Select(item =>
                SentInput.MemberOf(item, name) is { ValueKind: not JsonValueKind.Undefined } key ? key : item)
                .Select(key => JsonReader.Read(Key.Type, key, Json).Value),
        ]);
    }

    private async Task LinkAsync(object?[] sent)
    {
        if (sent.Length > InputField.MaxItems
            || sent.Any(key => key is null || (key as string)?.Contains('\0', StringComparison.Ordinal) == true))
        {
            Errors.Add(Relation.Path, sent.Length > InputField.MaxItems ? InputProblem.TooMany : Unknown);
            return;
        }

        HashSet<object> wanted = [.. sent.OfType<object>()];
        List<object> kept = Stored.FindAll(row => wanted.Contains(Key.Get(row)!));
        object[] missing = [.. wanted.Except(kept.Select(row => Key.Get(row)!))];
        var target = (IEntityType)Relation.ItemType;
        List<object> added = missing.Length == 0
            ? []
            : await Write.Db.GetService<IAsyncQueryProvider>().RowsOf(target)
                .WithKeyAmong(target.GetProperty(Key.Path), missing)
                .ListAsync(tracked: true, Write.Controller.HttpContext.RequestAborted);
        if (added.Count != missing.Length)
        {
            Errors.Add(Relation.Path, Unknown);
            return;
        }

        HasChanged = added.Count > 0 || kept.Count < Stored.Count;
        Relation.Arrange(Write.Row, [.. kept.Union(added, ReferenceEqualityComparer.Instance).OfType<object>()]);
        Errors.State.MarkFieldValid(Relation.Path);
    }
}
