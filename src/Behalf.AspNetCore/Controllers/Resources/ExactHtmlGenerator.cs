using System.Text.Encodings.Web;
using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Controllers.Input;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.AspNetCore.Mvc.Rendering;
using Microsoft.AspNetCore.Mvc.Routing;
using Microsoft.AspNetCore.Mvc.ViewFeatures;
using Microsoft.Extensions.Options;

namespace Behalf.AspNetCore.Controllers.Resources;

/// <summary>
/// Makes the inputs in a resource's forms post back the value that they were given. MVC's own show a decimal with two
/// places and a time without its seconds, so that saving the form would change them.
/// </summary>
internal sealed class ExactHtmlGenerator(
    IAntiforgery antiforgery,
    IOptions<MvcViewOptions> options,
    IModelMetadataProvider metadata,
    IUrlHelperFactory urls,
    HtmlEncoder encoder,
    ValidationHtmlAttributeProvider validation)
    : DefaultHtmlGenerator(antiforgery, options, metadata, urls, encoder, validation)
{
    private static readonly string?[] BuiltInFormats = [null, "", "{0:0.00}", @"{0:yyyy-MM-ddTHH\:mm\:ss.fffK}"];

    private readonly bool _detectsCulture =
        options.Value.HtmlHelperOptions.FormInputRenderMode == FormInputRenderMode.DetectCultureFromInputType;

    protected override TagBuilder GenerateInput(
        ViewContext viewContext,
        InputType inputType,
        ModelExplorer modelExplorer,
        string expression,
        object value,
        bool useViewData,
        bool isChecked,
        bool setId,
        bool isExplicitValue,
        string format,
        IDictionary<string, object> htmlAttributes)
    {
        TagBuilder input = base.GenerateInput(
            viewContext, inputType, modelExplorer, expression, value, useViewData, isChecked, setId, isExplicitValue,
            format, htmlAttributes);
        // An editor template passes no expression, and a value that it has already formatted.
        ModelExplorer? member =
            modelExplorer ?? (string.IsNullOrEmpty(expression) ? viewContext.ViewData.ModelExplorer : null);
        if (inputType is InputType.Text or InputType.Hidden
            && value is not null
            && member?.Model is not null
            && input.Attributes.ContainsKey("value")
            && input.Attributes.TryGetValue("name", out string? name)
            && ActionRun.Of(viewContext.HttpContext)?.Plan.Find<ResourceOutline>() is not null)
        {
            KeepExact(viewContext, input, name!, member, value, format);
        }

        return input;
    }

    private static void AddHidden(ViewContext view, string name, string value)
    {
        if (view.FormContext.CanRenderAtEndOfForm)
        {
            var hidden = new TagBuilder("input") { TagRenderMode = TagRenderMode.SelfClosing };
            (hidden.Attributes["type"], hidden.Attributes["name"], hidden.Attributes["value"]) =
                ("hidden", name, value);
            view.FormContext.EndOfFormContent.Add(hidden);
        }
    }

    // As MVC decides it, which it does not tell.
    private bool IsInvariant(ViewContext view, string? type) => _detectsCulture
        && (type is "number" or "range"
            || (view.Html5DateRenderingMode == Html5DateRenderingMode.Rfc3339
                && type is "date" or "datetime" or "datetime-local" or "month" or "time" or "week"));

    private void KeepExact(
        ViewContext view, TagBuilder input, string name, ModelExplorer member, object value, string? format)
    {
        string? type = input.Attributes["type"];
        bool isInvariant = IsInvariant(view, type);
        if (isInvariant && member.Model is decimal or double or float)
        {
            // The tag helper says so too, but Html.TextBoxFor does not.
            AddHidden(view, FormText.InvariantNames, name);
        }

        var control = new FormText(member.Metadata, isInvariant, member.Model);
        string text = string.Format(control.Culture, string.IsNullOrEmpty(format) ? "{0}" : format, value);
        bool showsValue = input.Attributes["value"] == text;

        // A browser drops the line breaks from a control of one line.
        text = type == "hidden" ? text : string.Concat(text.Split('\r', '\n'));
        // MVC has turned the value into a week of the culture's own calendar by now.
        if (type != "week" && control.Repeats([text]))
        {
            return;
        }

        string exact = FormText.Exact(member.Model, control.Culture);
        bool isFormatOfApp = member.Metadata.HasNonDefaultEditFormat || !BuiltInFormats.Contains(format);
        if (type is "text" or "hidden" && member.Model is IFormattable && !isFormatOfApp && control.Repeats([exact]))
        {
            input.Attributes["value"] = showsValue ? exact : input.Attributes["value"];
        }
        else
        {
            AddHidden(view, name + FormText.ShownSuffix, text);
        }
    }
}
