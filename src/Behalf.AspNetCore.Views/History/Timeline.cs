using System.Globalization;
using System.Text.Json;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.EntityFrameworkCore.Resources;
using Behalf.AspNetCore.Views.Fields;
using Behalf.EntityFrameworkCore.History;
using Behalf.EntityFrameworkCore.Model;
using Behalf.Policies;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.AspNetCore.Views.History;

/// <summary>Puts history entries into words. The entries already lack what the actor cannot read.</summary>
internal sealed class Timeline(PageKit kit)
{
    private const string JobStep = "job ";

    private IModel? Model => (kit.Run?.Controller as IResource)?.Db.Model;

    /// <summary>Whether a job made the change, and not a request.</summary>
    public static bool IsByJob(HistoryEntry entry) =>
        entry.Trail.Any(step => step.StartsWith(JobStep, StringComparison.Ordinal));

    public static string TrailOf(HistoryEntry entry) => string.Join(" › ", entry.Trail.Select(step =>
        step.StartsWith(JobStep, StringComparison.Ordinal) ? step[JobStep.Length..].Split('.')[^1] : step));

    /// <summary>Fetches the names of the rows that the entries' foreign keys named.</summary>
    public Task LoadNamesAsync(IEnumerable<HistoryEntry> entries) => Model is null
        ? Task.CompletedTask
        : kit.Related.LoadNamesAsync(
            kit.Provider,
            from entry in entries
            from change in ChangesOf(entry)
            from stored in new[] { change.Change.Before, change.Change.After }
            select (change.Key, change.Key is null
                ? null
                : ValueOf(stored, change.Key.PrincipalKey.Properties[0].ClrType)));

    /// <summary>The row that the page is about, if the entry is one of its own and left it in being.</summary>
    public object? RowOf(HistoryEntry entry) =>
        kit.Outline is { Versions: not null } resource
        && entry.Access != Access.Delete
        && IsOfResource(entry)
        && kit.Run!.Loaded(resource.RowType) is { } row
        && HistoryTable.KeyOf(kit.Resource.Db, row) is var key
        && key.Values.Zip(entry.RowKey, (value, text) => Equals(value, ValueOf(text, value!.GetType())))
            .All(same => same)
            ? row
            : null;

    /// <summary>
    /// The latest change to a permitted field. A revert undoes all later ones too, so no other can be undone alone.
    /// </summary>
    public HistoryEntry? LatestEditIn(IEnumerable<HistoryEntry> entries) => kit.Http.Request.Query.ContainsKey("before")
        ? null
        : entries.FirstOrDefault(entry =>
            entry.Access == Access.Update
            && RowOf(entry) is not null
            && entry.Changes.Any(change => kit.Outline!.Input.Fields.Any(field => field.Path == change.Field)));

    /// <summary>What happened, and to what if that is not the page's own row.</summary>
    public string EventOf(HistoryEntry entry)
    {
        bool isOwn = IsOfResource(entry);
        string noun = TypeOf(entry) is { } type ? kit.Names.Of(type) : kit.Names.Of(entry.RowType);
        if (entry.Access == Access.Create)
        {
            return isOwn ? kit.Words["Created"] : kit.Words["{0} added", noun];
        }

        if (entry.Access == Access.Delete)
        {
            return isOwn ? kit.Words["Deleted"] : kit.Words["{0} removed", noun];
        }

        return isOwn ? kit.Words["Changed"] : kit.Words["{0} changed", noun];
    }

    public IEnumerable<ShownChange> ChangesOf(HistoryEntry entry)
    {
        Type? type = TypeOf(entry);
        IEntityType? entity = type is null ? null : Model?.FindEntityType(type);
        ShownField[] fields = [.. entity?.GetDerivedTypesInclusive().SelectMany(kit.Fields.Of) ?? []];
        int PlaceOf(FieldChange change) =>
            Array.FindIndex(fields, field => field.Path == change.Field) is >= 0 and var place ? place : fields.Length;
        foreach (FieldChange change in entry.Changes.OrderBy(PlaceOf))
        {
            ShownField? field = Array.Find(fields, each => each.Path == change.Field);
            bool saysWhichRow = field?.Stored.Property.IsPrimaryKey() == true
                || (entry.Access != Access.Update
                    && field?.ForeignKey?.PrincipalEntityType.ClrType == kit.Outline?.RowType
                    && field?.ForeignKey is not null);

            // Pages do not show a discriminator that is no member of the class. That it changed is news all the same.
            bool saysWhichType = field is null
                && entry.Access != Access.Update
                && entity?.FindDiscriminatorProperty()?.Name == change.Field;
            bool isKeptBack = type is not null
                && (ShownFields.IsKeptFromPages(type, change.Field) || kit.Fields.IsOmitted(type, change.Field));
            if (!saysWhichRow && !saysWhichType && !isKeptBack && !(IsBlank(change.Before) && IsBlank(change.After)))
            {
                string label = field?.Label
                    ?? (type is null ? kit.Names.Of(change.Field) : kit.Names.Of(type, change.Field));
                yield return new(label, change, field)
                {
                    Key = field?.ForeignKey ?? entity?.FindSkipNavigation(change.Field)?.Inverse.ForeignKey,
                    Items = ItemsOf(entity?.FindMember(change.Field)),
                };
            }
        }
    }

    /// <summary>One side of a change as it is shown, or null if there was no value.</summary>
    public string? TextOf(ShownChange change, string? stored)
    {
        if (IsBlank(stored))
        {
            return null;
        }

        if (change.Key is { } key && ValueOf(stored, key.PrincipalKey.Properties[0].ClrType) is { } named)
        {
            return kit.Related.NameOf(key, named);
        }

        return change.Items is { } items ? ItemsText(stored!, items) : TextOf(stored, change.Field);
    }

    /// <summary>The value, or null if the text is not one of this type, as a masked one is not.</summary>
    private static object? ValueOf(string? stored, Type type) => stored is null || type == typeof(string)
        ? stored
        : TextValues.Parse(type, stored, CultureInfo.InvariantCulture);

    private static ITypeBase? ItemsOf(IPropertyBase? member) =>
        member is INavigation { IsCollection: true } or IComplexProperty { IsCollection: true }
            ? MappedPath.TypeOf(member)
            : null;

    private static bool IsBlank(string? stored) => stored is null or "" or "[]";

    private bool IsOfResource(HistoryEntry entry) =>
        kit.Outline is { } resource
        && Model!.FindEntityType(resource.RowType)?.GetRootType().ClrType.Name == entry.RowType;

    private string? TextOf(string? stored, ShownField? field) =>
        field is { ForeignKey: null } && ValueOf(stored, field.Metadata.ModelType) is { } value
            ? kit.Values.TextOf(value, field)
            : stored;

    // History holds a list of owned items as JSON. Each item gets a line with the fields that a page would show.
    private string ItemsText(string stored, ITypeBase type)
    {
        try
        {
            ShownField[] fields = [.. kit.Fields.Of(type).Where(field => !field.Stored.Property.IsKey())];
            IEnumerable<string?> TextsOf(JsonElement item) => fields
                .Select(field => TextOf(SentInput.MemberOf(item, field.Path).ToString(), field))
                .Where(text => !IsBlank(text));
            return string.Join(
                '\n',
                JsonSerializer.Deserialize<JsonElement[]>(stored)!.Select(item => string.Join(", ", TextsOf(item))));
        }
        catch (JsonException)
        {
            return stored;
        }
    }

    private Type? TypeOf(HistoryEntry entry) =>
        Model?.GetEntityTypes().FirstOrDefault(entity => entity.ClrType.Name == entry.RowType)?.ClrType
        ?? kit.Service<PolicySet>().Policies.FirstOrDefault(policy => policy.RowType.Name == entry.RowType)?.RowType;
}

/// <summary>One field's change. The field is null where it is no single value, or the model no longer has it.</summary>
internal sealed record ShownChange(string Label, FieldChange Change, ShownField? Field)
{
    /// <summary>The relation whose rows the values name: a foreign key's, or that of a many-to-many link.</summary>
    public IForeignKey? Key { get; init; }

    /// <summary>The type of the items, if the values are lists of owned ones.</summary>
    public ITypeBase? Items { get; init; }
}
