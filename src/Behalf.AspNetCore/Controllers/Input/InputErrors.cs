using System.ComponentModel.DataAnnotations;
using Behalf.AspNetCore.Framework;
using Behalf.Text;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.DataAnnotations;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.AspNetCore.Mvc.ModelBinding.Metadata;
using Microsoft.AspNetCore.Mvc.ModelBinding.Validation;
using Microsoft.Extensions.DependencyInjection;

namespace Behalf.AspNetCore.Controllers.Input;

/// <summary>Puts the problems of one object into the model state, with the app's names and in its language.</summary>
/// <param name="controller">The controller of the request.</param>
/// <param name="owner">The type whose members the paths name.</param>
/// <param name="prefix">What goes before each path, such as <c>Lines[0].</c></param>
internal sealed class InputErrors(ControllerBase controller, Type owner, string prefix = "")
{
    private static readonly DefaultModelBindingMessageProvider English = new();

    public AppWords Words { get; } = new(controller.HttpContext.RequestServices, owner);

    public ModelStateDictionary State => controller.ModelState;

    /// <summary>Whether the request sent a name that is not permitted.</summary>
    public static bool HasUnlisted(HttpContext http) => http.Items.ContainsKey(typeof(InputErrors));

    public string KeyOf(string path) => path.Length == 0 ? prefix.TrimEnd('.') : prefix + path;

    public bool Has(string path) => State[KeyOf(path)] is { Errors.Count: > 0 };

    public void Add(string path, string message) => State.TryAddModelError(KeyOf(path), message);

    public void Add(string path, InputProblem problem)
    {
        ModelMetadata[] places = PlacesOf(path);
        Add(path, AppsOwnMessage(places, path, problem) ?? Words[problem.Format, [NameOf(path), .. problem.Values]]);
    }

    /// <summary>Refuses a name that the client chose.</summary>
    public void AddUnlisted(string name)
    {
        controller.HttpContext.Items[typeof(InputErrors)] = true;

        // The model state throws for a key that is nested too deeply.
        string shown = PlainText.Line(name, 100);
        bool isShallow = shown.Count(letter => letter is '.' or '[') < RequestBody.MaxDepth;
        Add(isShallow ? shown : "", Words[InputProblem.NotAllowed.Format, NameOf(shown)]);
    }

    public string NameOf(string path) =>
        PlacesOf(path).Select(place => place.DisplayName).FirstOrDefault(name => name is not null) ?? path;

    /// <summary>The message that MVC gives for a validation attribute.</summary>
    public string MessageOf(ValidationAttribute rule, ModelMetadata member) =>
        controller.HttpContext.RequestServices.GetService<IValidationAttributeAdapterProvider>()
            ?.GetAttributeAdapter(rule, Words.Localizer)
            ?.GetErrorMessage(
                new ModelValidationContextBase(controller.ControllerContext, member, controller.MetadataProvider))
        ?? rule.FormatErrorMessage(member.GetDisplayName());

    private ModelMetadata[] PlacesOf(string path) => MemberPath.Find(owner, path) is { } member
        ? InputField.PlacesOf(controller.MetadataProvider, member.Last.DeclaringType!, member.Last.Name)
        : [];

    // MVC's own messages do not say what is wrong, so they are used only where the app has reworded them.
    private string? AppsOwnMessage(ModelMetadata[] places, string path, InputProblem problem)
    {
        foreach (ModelMetadata place in problem == InputProblem.Missing ? places : [])
        {
            if (place.ValidatorMetadata.OfType<RequiredAttribute>().FirstOrDefault() is { } required
                && (required.ErrorMessage ?? required.ErrorMessageResourceName) is not null)
            {
                return MessageOf(required, place);
            }
        }

        if (places is not [var member, ..] || Words.TranslationOf(problem.Format) is not null)
        {
            return null;
        }

        string? Reworded(Func<ModelBindingMessageProvider, string> message) =>
            message(member.ModelBindingMessageProvider) is var own && own != message(English) ? own : null;

        if (problem.Malformed is not { } text)
        {
            return problem == InputProblem.Missing ? Reworded(its => its.ValueMustNotBeNullAccessor("")) : null;
        }

        return Reworded(its => its.AttemptedValueIsInvalidAccessor(PlainText.Line(text, 100), NameOf(path)))
            ?? (NumberText.IsNumber(member.UnderlyingOrModelType)
                ? Reworded(its => its.ValueMustBeANumberAccessor(NameOf(path)))
                : null);
    }
}
