using System.Globalization;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.EntityFrameworkCore.Columns;
using Microsoft.EntityFrameworkCore.Metadata;
using Microsoft.EntityFrameworkCore.Query;

namespace Behalf.AspNetCore.Views.Fields;

/// <summary>
/// The rows that foreign keys name, and those that they could. Each is a scoped query, made once for a page.
/// </summary>
internal sealed class RelatedRows(ShownFields fields, CancellationToken cancellationToken)
{
    /// <summary>Past this, a select is of no use to anyone, and a key is typed instead.</summary>
    public const int MaxChoices = 1000;

    private readonly Dictionary<(IEntityType Type, IProperty Key, object Value), string?> _names = [];
    private readonly Dictionary<(IEntityType Type, IProperty Key), Choice[]?> _choices = [];

    public static string TextOf(object? key) => FormText.Exact(key, CultureInfo.InvariantCulture);

    /// <summary>Fetches the names of the rows that these values name, with a query for each relation.</summary>
    public async Task LoadNamesAsync(IAsyncQueryProvider provider, IEnumerable<(IForeignKey? Key, object? Value)> named)
    {
        var unknown = named.Where(each => each is (not null, not null))
            .Select(each => IdOf(each.Key!, each.Value!))
            .Where(id => id.Key.PropertyInfo is not null && _names.TryAdd(id, null))
            .GroupBy(id => (id.Type, id.Key), id => id.Value);
        foreach (var values in unknown)
        {
            IQueryable rows = provider.RowsOf(values.Key.Type).WithKeyAmong(values.Key.Key, [.. values]);
            (await rows.ListAsync(tracked: false, cancellationToken)).ForEach(row =>
                Remember(row, values.Key.Type, values.Key.Key));
        }
    }

    /// <summary>
    /// The name of a row that has been fetched. One that the actor cannot read is known by its key alone.
    /// </summary>
    public string NameOf(IForeignKey key, object value) =>
        _names.GetValueOrDefault(IdOf(key, value)) ?? $"#{TextOf(value)}";

    /// <summary>The rows that the actor can read, by name, or null if there are too many.</summary>
    public async Task<Choice[]?> ChoicesAsync(IAsyncQueryProvider provider, IEntityType type, IProperty key)
    {
        if (!_choices.TryGetValue((type, key), out Choice[]? choices) && key.PropertyInfo is not null)
        {
            List<object> rows = await provider.RowsOf(type)
                .FirstByKey(key, MaxChoices + 1)
                .ListAsync(tracked: false, cancellationToken);
            _choices[(type, key)] = choices = rows.Count > MaxChoices
                ? null
                :
                [
                    .. rows.Where(row => fields.CanRead(row, key.Name))
                        .Select(row => Remember(row, type, key))
                        .OrderBy(choice => choice.Text, StringComparer.CurrentCultureIgnoreCase),
                ];
        }

        return choices;
    }

    private static (IEntityType Type, IProperty Key, object Value) IdOf(IForeignKey key, object value) =>
        (key.PrincipalEntityType, key.PrincipalKey.Properties[0], value);

    private Choice Remember(object row, IEntityType type, IProperty key)
    {
        object value = key.GetGetter().GetClrValue(row)!;
        return new(TextOf(value), _names[(type, key, value)] = fields.NameOf(row, type)) { Row = row };
    }
}

/// <summary>An option of a select, or one of a group of checkboxes.</summary>
internal sealed record Choice(string Value, string Text)
{
    public object? Row { get; init; }

    public bool IsChosen { get; init; }

    public bool IsDisabled { get; init; }
}
