using System.Globalization;
using Behalf.AspNetCore.Controllers.Input;
using Behalf.AspNetCore.EntityFrameworkCore.Lists;
using Behalf.AspNetCore.Views.Fields;
using Behalf.AspNetCore.Views.Forms;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.ViewFeatures;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.AspNetCore.Views.Lists;

/// <summary>
/// The controls of a list's filters, as far as the actor can use them, filled in from the query string.
/// </summary>
internal sealed class FilterControls(PageKit kit, IListOffers list, ViewDataDictionary data)
{
    private IQueryCollection Query => kit.Http.Request.Query;

    public Choice[] Scopes
    {
        get
        {
            string[] chosen = SentFor(ListParameters.Scope, splits: true);
            return
            [
                .. list.Scopes.Select(name =>
                    new Choice(name, kit.Names.Of(name))
                    {
                        IsChosen = chosen.Contains(name, StringComparer.OrdinalIgnoreCase),
                    }),
            ];
        }
    }

    /// <summary>The parameters that the form has no control for, and must not lose.</summary>
    public IEnumerable<(string Name, string? Value)> Kept =>
        from parameter in Query
        where !list.Filters.Select(filter => filter.Name).Append(ListParameters.Page).Append(ListParameters.Scope)
                .Contains(parameter.Key, StringComparer.OrdinalIgnoreCase)
            && data.ModelState[parameter.Key] is not { Errors.Count: > 0 }
        from value in parameter.Value
        select (parameter.Key, value);

    public bool IsFiltering =>
        list.Filters
            .Select(filter => filter.Name)
            .Append(ListParameters.Scope)
            .Any(name => SentFor(name, splits: false).Length > 0);

    public static string LabelOf(PageKit kit, IEntityType entity, ListField field) =>
        kit.Names.Of(
            entity.ClrType,
            field.Path,
            field.ItemType is null ? ShownField.ForeignKeyOf(field.ColumnIn(entity)) : null);

    public async Task<List<Control>> AllAsync()
    {
        List<Control> controls = [];
        foreach (ListFilter filter in list.Filters.OrderBy(filter => filter.Kind != FilterKind.Search))
        {
            controls.Add(await OfAsync(filter));
        }

        return controls;
    }

    private string[] SentFor(string name, bool splits) =>
        [.. Query[name].SelectMany(text => splits ? text!.Split(',') : [text!])
            .Select(TextValues.Tidy)
            .Where(text => text.Length > 0)];

    private async Task<Control> OfAsync(ListFilter filter)
    {
        ListField field = filter.Fields[0];
        Type type = field.ValueTypeIn(list.Entity);
        string[] sent = SentFor(filter.Name, splits: filter.Kind == FilterKind.AnyOf && type != typeof(string));

        // A filter that the plan has named is called that.
        bool isNamed = !filter.Name.StartsWith(field.Name, StringComparison.Ordinal);
        string ownName = filter.Name[..^(filter.Kind switch { FilterKind.From => 4, FilterKind.To => 2, _ => 0 })];
        string name = isNamed ? kit.Names.Of(ownName) : LabelOf(kit, list.Entity, field);
        var control = new Control(filter.Name, name, "text") { Texts = sent is [] ? [""] : sent, Step = "any" };
        control = filter.Kind switch
        {
            FilterKind.Search => control with { Label = kit.Words["Search"], Kind = "search" },
            FilterKind.From => control with { Label = kit.Words["{0} from", name] },
            FilterKind.To => control with { Label = kit.Words["{0} to", name] },
            _ => control,
        };
        if (filter.Kind is FilterKind.Equal or FilterKind.AnyOf && await ChoicesAsync(field, type) is { } choices)
        {
            return WithChoices(control, type, choices, sent);
        }

        // A control of a stricter kind would drop what it cannot show.
        bool isDay = DateText.IsDate(type) && sent.All(text => DateOnly.TryParseExact(text, "O", out _));
        bool isNumber = NumberText.IsNumber(type)
            && sent.All(text => decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out _));
        return isDay || isNumber ? control with { Kind = isDay ? "date" : "number" } : control;
    }

    private Control WithChoices(Control control, Type type, Choice[] choices, string[] sent)
    {
        object Meaning(string text) => TextValues.Parse(type, text, CultureInfo.InvariantCulture) ?? text;
        HashSet<object> chosen = [.. sent.Select(Meaning)];
        IEnumerable<Choice> all = choices.Where(choice => choice.Value.Length > 0)
            .UnionBy(sent.Select(text => new Choice(text, text)), choice => Meaning(choice.Value))
            .Select(choice => choice with { IsChosen = chosen.Contains(Meaning(choice.Value)) });
        return control with
        {
            Kind = Control.Select,
            IsMany = chosen.Count > 1,
            Choices = [new("", kit.Words["Any"]), .. all],
        };
    }

    private async Task<Choice[]?> ChoicesAsync(ListField field, Type type)
    {
        if (PageKit.ChoicesGivenFor(data, field.Path) is { } given && (field.ItemType is null || field.IsByKey))
        {
            return given;
        }

        IProperty? column = field.ColumnIn(list.Entity);
        if (field.IsByKey)
        {
            return await kit.Related.ChoicesAsync(
                list.Provider,
                list.Entity.Model.FindEntityType(field.ItemType!) ?? (IEntityType)column!.DeclaringType,
                column!);
        }

        return ShownField.ForeignKeyOf(column) is { } key
            ? await kit.Related.ChoicesAsync(list.Provider, key.PrincipalEntityType, key.PrincipalKey.Properties[0])
            : FixedChoices.Of(type, kit);
    }
}
