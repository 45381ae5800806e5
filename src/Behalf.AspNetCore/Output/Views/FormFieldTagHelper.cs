using Behalf.AspNetCore.Authorization.Grants;
using Behalf.AspNetCore.Authorization.Plans;
using Behalf.AspNetCore.Authorization.Rows;
using Behalf.AspNetCore.Output.Views;
using Behalf.Rules;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.Rendering;
using Microsoft.AspNetCore.Mvc.ViewFeatures;
using Microsoft.AspNetCore.Razor.TagHelpers;

namespace Behalf;

/// <summary>
/// Removes a form control and its label where the field is unreadable, and disables the control where it is unwritable.
/// </summary>
[HtmlTargetElement("input", Attributes = ForName, TagStructure = TagStructure.WithoutEndTag)]
[HtmlTargetElement("select", Attributes = ForName)]
[HtmlTargetElement("textarea", Attributes = ForName)]
[HtmlTargetElement("label", Attributes = ForName)]
public sealed class FormFieldTagHelper : TagHelper
{
    private const string ForName = "asp-for";

    private CheckBoxHiddenInputRenderMode _hiddenInputs;
    private bool _readable;
    private bool _writable;

    /// <summary>The field.</summary>
    [HtmlAttributeName(ForName)]
    public ModelExpression For { get; set; } = null!;

    /// <summary>Set by Razor.</summary>
    [ViewContext]
    [HtmlAttributeNotBound]
    public ViewContext ViewContext { get; set; } = null!;

    /// <summary>Last, so that no other tag helper adds to what was removed.</summary>
    public override int Order => int.MaxValue;

    /// <inheritdoc/>
    public override void Init(TagHelperContext context)
    {
        RowDecisions decisions = ViewAnswers.Of(ViewContext).Decisions;
        List<(object Row, string Field)> fields = BoundFields.Of(For, ViewContext, RowScope.Of(context), decisions);
        _readable = fields.TrueForAll(bound =>
            decisions.JudgeField(RuleKind.ReadableIf, bound.Row, bound.Field) == true);

        // A rule that needs the database is left to the save.
        _writable = fields.TrueForAll(bound =>
            decisions.JudgeField(RuleKind.WritableIf, bound.Row, bound.Field) != false
            && !IsOutsideGrant(decisions, bound.Row, bound.Field));

        // A checkbox comes with a hidden "false", which would be posted in its place and so change the field.
        _hiddenInputs = ViewContext.CheckBoxHiddenInputRenderMode;
        if (!_readable || !_writable)
        {
            ViewContext.CheckBoxHiddenInputRenderMode = CheckBoxHiddenInputRenderMode.None;
        }
    }

    /// <inheritdoc/>
    public override void Process(TagHelperContext context, TagHelperOutput output)
    {
        ViewContext.CheckBoxHiddenInputRenderMode = _hiddenInputs;
        if (!_readable)
        {
            output.SuppressOutput();
        }
        else if (!_writable && !"label".Equals(context.TagName, StringComparison.OrdinalIgnoreCase))
        {
            output.Attributes.SetAttribute("disabled", "disabled");
        }
    }

    private bool IsOutsideGrant(RowDecisions decisions, object row, string field)
    {
        HttpContext http = ViewContext.HttpContext;
        if (http.Features.Get<EditedRow>() is { } edited && edited.Row == row)
        {
            return !edited.AllowsWriteOf(field);
        }

        bool isNew = RowDecisions.IsUnsaved(row)
            || (ActionRun.Of(http) is { } run && AccessPlan.LevelOf(run.Plan, run.Action, null) == Access.Create);
        return !isNew && decisions.IsOutsideGrant(row, field);
    }
}
